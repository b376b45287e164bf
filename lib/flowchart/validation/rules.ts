import type * as ClassValidator from 'class-validator';
import type { ValidationOptions } from './options';

export type ValidationRule = ReturnType<
  ClassValidator.MetadataStorage['getTargetValidationMetadatas']
>[number];
export type RuledClass = new () => object;

/** The rules of one class that apply under some options. */
export interface RuleSet {
  readonly all: readonly ValidationRule[];
  readonly byProperty: Readonly<Record<string, readonly ValidationRule[]>>;
}

/** Groups may be computed from a row's data, so their combinations have no natural limit. */
const SETS_PER_CLASS = 100;

const sets = new WeakMap<object, Map<string, RuleSet>>();
const constraints = new WeakMap<object, readonly { readonly name: string }[]>();

function storage(): ClassValidator.MetadataStorage {
  // Loading it takes longer than loading the rest of this library, and many programs never need it.
  return (module.require('class-validator') as typeof ClassValidator).getMetadataStorage();
}

/** Cached, because class-validator searches every class of the program for the inherited rules. */
export function rulesOf(type: object, options?: ValidationOptions): RuleSet {
  const { always = false, strictGroups = false, groups } = options ?? {};
  const key = always || strictGroups || groups ? JSON.stringify([always, strictGroups, groups]) : '';
  let known = sets.get(type);
  if (!known) sets.set(type, (known = new Map<string, RuleSet>()));
  let rules = known.get(key);
  if (!rules) {
    const all = storage().getTargetValidationMetadatas(
      type as RuledClass,
      '',
      always,
      strictGroups,
      groups && [...groups],
    );
    if (known.size >= SETS_PER_CLASS) known.clear();
    known.set(key, (rules = { all, byProperty: storage().groupByPropertyName(all) }));
  }
  return rules;
}

export function hasRules(type: object): boolean {
  return rulesOf(type).all.length > 0;
}

/** The validators behind a rule's `constraintCls`. Cached, because 0.13 searches all those of the program. */
export function constraintsOf(type: object | undefined): readonly { readonly name: string }[] {
  if (!type) return [];
  let known = constraints.get(type);
  if (!known) constraints.set(type, (known = storage().getTargetValidatorConstraints(type as RuledClass)));
  return known;
}

/** A name such as `isInt`. Before 0.14 only the rule's validator has it. */
export function ruleName(rule: ValidationRule): string {
  return rule.name ?? constraintsOf(rule.constraintCls)[0]?.name ?? '';
}

export function isNested({ type }: ValidationRule): boolean {
  return type === 'nestedValidation';
}
