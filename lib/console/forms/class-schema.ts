import { designType } from '../../flowchart/validation/declared-class';
import {
  isNested,
  type ValidationRule,
  type RuledClass,
  ruleName,
  rulesOf,
} from '../../flowchart/validation/rules';
import { DATE_SCHEMA, type JsonSchema } from '../json-schema';

const NESTING_LIMIT = 3;

/** A numeric enum also maps each number back to its key. */
const enumValues = (members: object): unknown[] =>
  Object.entries(members).flatMap(([key, value]: [string, unknown]) =>
    Number.isNaN(parseInt(key)) ? [value] : [],
  );

const FACTS = new Map<string, (constraints: readonly unknown[]) => JsonSchema>(
  Object.entries({
    isString: () => ({ type: 'string' }),
    isInt: () => ({ type: 'integer' }),
    isNumber: () => ({ type: 'number' }),
    isBoolean: () => ({ type: 'boolean' }),
    isArray: () => ({ type: 'array' }),
    isObject: () => ({ type: 'object' }),
    isDate: () => DATE_SCHEMA,
    isDateString: () => ({ type: 'string', format: 'date-time' }),
    isIso8601: () => ({ type: 'string', format: 'date-time' }),
    isEmail: () => ({ type: 'string', format: 'email' }),
    isUrl: () => ({ type: 'string', format: 'uri' }),
    isIn: ([values]: readonly unknown[]) => ({ enum: values as unknown[] }),
    isEnum: ([members]: readonly unknown[]) => ({ enum: enumValues(members as object) }),
    equals: ([value]: readonly unknown[]) => ({ const: value }),
    min: ([minimum]: readonly unknown[]) => ({ minimum: minimum as number }),
    max: ([maximum]: readonly unknown[]) => ({ maximum: maximum as number }),
    maxLength: ([length]: readonly unknown[]) => ({ maxLength: length as number }),
    isLength: ([, length]: readonly unknown[]) => ({ maxLength: length as number | undefined }),
  }),
);

const factsOf = (rules: readonly ValidationRule[]): JsonSchema =>
  rules.reduce((facts, rule) => ({ ...facts, ...FACTS.get(ruleName(rule))?.(rule.constraints ?? []) }), {});

/** What the compiler recorded of the property's type, where `emitDecoratorMetadata` is on. */
function declaredSchema(
  type: RuledClass,
  property: string,
  rules: readonly ValidationRule[],
  depth: number,
): JsonSchema {
  const declared = designType(type, property);
  if (declared === Date) return DATE_SCHEMA;
  if (declared === Array || rules.some(({ each }) => each)) return { type: 'array' };
  if (rules.some(isNested)) {
    const isClass = typeof declared === 'function' && declared !== Object && depth < NESTING_LIMIT;
    return isClass ? classSchema(declared as RuledClass, depth + 1) : { type: 'object' };
  }
  if (declared === Boolean) return { type: 'boolean' };
  const isNumber = declared === Number || rules.some((rule) => /^(min|max|isPositive)$/.test(ruleName(rule)));
  return { type: isNumber ? 'number' : 'string' };
}

/** The JSON Schema of a class-validator class, as far as a form needs it. */
export function classSchema(type: RuledClass, depth = 0): JsonSchema {
  const { byProperty } = rulesOf(type);
  const defaults = new type() as Record<string, unknown>;
  const properties: Record<string, JsonSchema> = {};
  const required = [];
  for (const [property, rules] of Object.entries(byProperty)) {
    const ofItems = rules.filter(({ each }) => each);
    properties[property] = {
      ...declaredSchema(type, property, rules, depth),
      ...factsOf(rules.filter(({ each }) => !each)),
      ...(ofItems.length > 0 && { items: factsOf(ofItems) }),
      ...(defaults[property] !== undefined && { default: defaults[property] }),
    };
    const isOptional = rules.some((rule) => rule.type === 'conditionalValidation');
    if (!isOptional && defaults[property] === undefined) required.push(property);
  }
  return { type: 'object', properties, required };
}
