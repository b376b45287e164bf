import type * as ClassValidator from 'class-validator';
import type { FieldProblem, ValidationProblem } from '../errors';
import { andThen, type MaybePromise } from './maybe-async';

type Rule = ReturnType<ClassValidator.MetadataStorage['getTargetValidationMetadatas']>[number];
type RuledClass = new () => object;

interface Rules {
  readonly all: readonly Rule[];
  readonly synchronous: boolean;
}

const known = new WeakMap<object, Rules>();

function classValidator(): typeof ClassValidator {
  // Loading it takes longer than loading the rest of this library, and many programs never need it.
  return module.require('class-validator') as typeof ClassValidator;
}

/** `validateSync` passes a rule that answers with a promise, so only the built-in rules are trusted to it. */
function isBuiltIn({ type, name = '' }: Rule, exported: ReadonlySet<string>): boolean {
  if (type !== 'customValidation') return type !== 'nestedValidation' && type !== 'promiseValidation';
  const lower = name.toLowerCase();
  return exported.has(lower) || exported.has(lower.replace(/^is/, ''));
}

function rulesOf(type: object): Rules {
  let rules = known.get(type);
  if (!rules) {
    const library = classValidator();
    const all = library
      .getMetadataStorage()
      .getTargetValidationMetadatas(type as RuledClass, '', false, false);
    const exported = new Set(Object.keys(library).map((name) => name.toLowerCase()));
    rules = { all, synchronous: all.every((rule) => isBuiltIn(rule, exported)) };
    known.set(type, rules);
  }
  return rules;
}

export function hasRules(type: object): boolean {
  return rulesOf(type).all.length > 0;
}

/** The class-validator errors of an instance. A class with no rules has none. */
export function brokenRules(instance: object): MaybePromise<ValidationProblem[]> {
  const { all, synchronous } = rulesOf(instance.constructor);
  if (all.length === 0) return [];
  return synchronous ? classValidator().validateSync(instance) : classValidator().validate(instance);
}

export function fieldProblems(errors: readonly ValidationProblem[], prefix = ''): FieldProblem[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = [prefix, property].filter(Boolean).join('.');
    return [
      ...Object.values(constraints).map((message) => ({ path, message })),
      ...fieldProblems(children, path),
    ];
  });
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function declaredClass(type: RuledClass, property: string): RuledClass | undefined {
  const reflect = Reflect as { getMetadata?: (key: string, target: unknown, property: string) => unknown };
  const declared = reflect.getMetadata?.('design:type', type.prototype, property);
  return typeof declared === 'function' && hasRules(declared) ? (declared as RuledClass) : undefined;
}

function instantiate(type: RuledClass, fields: Record<string, unknown>): object {
  if (fields instanceof type) return fields;
  const instance = new type() as Record<string, unknown>;
  for (const [key, value] of Object.entries<unknown>(fields)) {
    // class-validator finds the rules through these two, so a value must not replace them.
    if (key === '__proto__' || key === 'constructor' || value === undefined) continue;
    const nested = declaredClass(type, key);
    instance[key] = nested && isRecord(value) ? instantiate(nested, value) : value;
  }
  return instance;
}

export function checkAgainstClass(
  type: RuledClass,
  value: unknown = {},
): MaybePromise<{ value: unknown } | { problems: FieldProblem[] }> {
  if (!isRecord(value)) return { problems: [{ path: '', message: 'must be an object' }] };
  const instance = instantiate(type, value);
  return andThen(brokenRules(instance), (errors) =>
    errors.length === 0 ? { value: instance } : { problems: fieldProblems(errors) },
  );
}
