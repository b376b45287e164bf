/*
 * `validate` and `validateSync` are thin wrappers around class-validator's ValidationExecutor, which is the same
 * from 0.13 to 0.15. Only the executor tells whether a rule answered with a promise, and only a subclass of it can
 * give a plain value its class, or stop at an object that it has checked already.
 */
import { types } from 'node:util';
import type { ValidationProblem } from '../../errors';
import { isRecord } from '../is-object';
import { isThenable, type MaybePromise } from '../maybe-async';
import { designType, type Fields, fieldsToCopy, transformerType, withRules } from './declared-class';
import type { ValidationOptions } from './options';
import {
  constraintsOf,
  type ValidationRule,
  type RuledClass,
  ruleName,
  type RuleSet,
  rulesOf,
} from './rules';

/** What storage knows about an entity, or about an object embedded in one. */
export interface Mapping {
  /** The class of a relation or an embedded object. */
  classOf(property: string): unknown;
  /** The mapping of a value that a relation or an embedded property holds. */
  nested(property: string, value: object): Mapping | undefined;
  /** The properties that were not loaded, whose rules cannot be judged. */
  unloaded(object: object): readonly string[];
}

interface LibraryExecutor {
  awaitingPromises: PromiseLike<unknown>[];
  metadataStorage: object;
  execute(object: object, schema: string | undefined, errors: ValidationProblem[]): void;
  whitelist(object: object, rules: unknown, errors: ValidationProblem[]): void;
  nestedValidations(value: unknown, rules: readonly ValidationRule[], errors: unknown): void;
  stripEmptyErrors(errors: ValidationProblem[]): ValidationProblem[];
}

/** What the executors of one validation share. */
interface ValidationContext {
  readonly options: ValidationOptions;
  readonly promises: PromiseLike<unknown>[];
  /** The root is an entity, so a plain value in it may have come from a JSON column. */
  readonly isEntity: boolean;
  /** For each object, the classes that it was checked as; for a list, the rules. */
  checked?: Map<object, Set<unknown>>;
}

type ExecutorClass = new (
  context: ValidationContext,
  object: object,
  mapping: Mapping | undefined,
) => LibraryExecutor & { run(errors: ValidationProblem[]): void };

const DEFAULTS: ValidationOptions = { forbidUnknownValues: false };
const DATE_RULES = new Set(['isDate', 'minDate', 'maxDate']);

/** Read from the prototype, since JSON may have a key named `constructor`. */
const classOf = (value: object): RuledClass =>
  ((Object.getPrototypeOf(value) as object | null)?.constructor ?? Object) as RuledClass;

function isFirstVisit(context: ValidationContext, value: object, as: unknown): boolean {
  const checked = (context.checked ??= new Map<object, Set<unknown>>());
  const known = checked.get(value) ?? new Set();
  if (known.has(as)) return false;
  checked.set(value, known.add(as));
  return true;
}

/** A copy of a plain value that has the rules of `type`. A JSON column turns dates into text, so it can restore them. */
function asInstance(type: RuledClass, value: Fields, restoreDates: boolean): object {
  const { byProperty } = rulesOf(type);
  const toDate = (item: unknown): unknown =>
    typeof item === 'string' && new Date(item).toJSON() === item ? new Date(item) : item;
  const instance = Object.create(type.prototype as object) as object;
  for (const [key, field] of fieldsToCopy(value)) {
    const isDate =
      restoreDates &&
      Object.hasOwn(byProperty, key) &&
      byProperty[key]?.some((rule) => DATE_RULES.has(ruleName(rule)));
    const restored = !isDate ? field : Array.isArray(field) ? field.map(toDate) : toDate(field);
    Object.defineProperty(instance, key, { value: restored, enumerable: true, writable: true });
  }
  return instance;
}

/** Stands in for class-validator's storage, with the cached rules of one object. */
class KnownRules {
  constructor(
    private readonly rules: RuleSet,
    private readonly unloaded: readonly string[],
  ) {}

  get hasValidationMetaData(): boolean {
    return true;
  }

  getTargetValidationMetadatas(): RuleSet['all'] {
    return this.rules.all;
  }

  groupByPropertyName(): RuleSet['byProperty'] {
    const { rules, unloaded } = this;
    if (unloaded.length === 0) return rules.byProperty;
    return Object.fromEntries(Object.entries(rules.byProperty).filter(([name]) => !unloaded.includes(name)));
  }

  getTargetValidatorConstraints(type: object | undefined): readonly object[] {
    return constraintsOf(type);
  }
}

function defineExecutor(): ExecutorClass {
  const { ValidationExecutor } = module.require('class-validator/cjs/validation/ValidationExecutor') as {
    ValidationExecutor: new (validator: undefined, options: ValidationOptions) => LibraryExecutor;
  };

  /** Checks one object, and starts another executor for each object nested in it. */
  return class Executor extends ValidationExecutor {
    private readonly type: RuledClass;
    private child: Executor | undefined;

    constructor(
      private readonly context: ValidationContext,
      private readonly object: object,
      private readonly mapping: Mapping | undefined,
    ) {
      super(undefined, context.options);
      this.type = classOf(object);
      this.awaitingPromises = context.promises;
      this.metadataStorage = new KnownRules(
        rulesOf(this.type, context.options),
        mapping?.unloaded(object) ?? [],
      );
    }

    run(errors: ValidationProblem[]): void {
      super.execute(this.object, undefined, errors);
    }

    /** class-validator calls this for the value that `nestedValidations` has just handed to it. */
    override execute(_object: object, _schema: string | undefined, errors: ValidationProblem[]): void {
      this.child?.run(errors);
    }

    /** class-validator would delete every property with no rule, such as the primary key. */
    override whitelist(object: object, rules: unknown, errors: ValidationProblem[]): void {
      if (this.context.options.forbidNonWhitelisted && !this.mapping && withRules(this.type))
        super.whitelist(object, rules, errors);
    }

    override nestedValidations(value: unknown, rules: readonly ValidationRule[], errors: unknown): void {
      const [rule] = rules;
      if (!rule) return;
      if (typeof value !== 'object' || value === null) return super.nestedValidations(value, rules, errors);
      const { context, mapping, type: owner } = this;
      const property = rule.propertyName;
      if (isThenable(value)) {
        // An empty lazy relation is a promise of null, which @IsOptional takes for a value.
        context.promises.push(
          value.then((loaded) => this.nestedValidations(loaded ?? undefined, rules, errors)),
        );
        return;
      }
      const items = this.asCollection(value, property);
      if (items) {
        if (isFirstVisit(context, value, rule)) super.nestedValidations(items, rules, errors);
        return;
      }
      const type = this.classFor(value as Fields, property);
      isFirstVisit(context, this.object, owner);
      if (!isFirstVisit(context, value, type)) return;
      const instance = type === classOf(value) ? value : asInstance(type, value as Fields, context.isEntity);
      this.child = new Executor(context, instance, mapping?.nested(property, value));
      // The value itself may have no prototype, and class-validator would not take it for an object.
      super.nestedValidations(this.child, rules, errors);
    }

    private asCollection(value: object, property: string): object | undefined {
      if (!isRecord(value) || types.isSet(value) || types.isMap(value)) return value;
      const holdsMap = designType(this.type, property) === Map && (this.object as Fields)[property] === value;
      return holdsMap ? new Map(Object.entries(value)) : undefined;
    }

    private classFor(value: Fields, property: string): RuledClass {
      const own = classOf(value);
      return (
        withRules(own) ??
        withRules(transformerType(this.type, this.object, property, value)) ??
        withRules(this.mapping?.classOf(property)) ??
        withRules(designType(this.type, property)) ??
        own
      );
    }
  };
}

let Executor: ExecutorClass | undefined;

async function settle(promises: PromiseLike<unknown>[]): Promise<void> {
  // The rules behind a promised value start only once it has come.
  while (promises.length > 0) await Promise.all(promises.splice(0));
}

/** The class-validator errors of an instance. It answers at once unless a rule answers with a promise. */
export function brokenRules(
  instance: object,
  options?: ValidationOptions,
  mapping?: Mapping,
): MaybePromise<ValidationProblem[]> {
  const context: ValidationContext = {
    options: options ? { ...options, forbidUnknownValues: options.forbidUnknownValues ?? false } : DEFAULTS,
    promises: [],
    isEntity: mapping !== undefined,
  };
  const executor = new (Executor ??= defineExecutor())(context, instance, mapping);
  const errors: ValidationProblem[] = [];
  try {
    executor.run(errors);
  } catch (error) {
    // The rules that had started must not end the process with an unhandled rejection.
    settle(context.promises).catch(() => undefined);
    throw error;
  }
  if (context.promises.length === 0) return executor.stripEmptyErrors(errors);
  return settle(context.promises).then(() => executor.stripEmptyErrors(errors));
}
