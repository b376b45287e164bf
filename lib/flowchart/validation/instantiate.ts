import { isRecord } from '../is-object';
import { designType, type Fields, fieldsToCopy, transformerType, withRules } from './declared-class';
import { isNested, type RuledClass, rulesOf } from './rules';

/** For each object or list of an input, what was made of it as a class, or for a property's rules. */
type Copies = Map<object, Map<object, object>>;

const nestedInstances = new WeakSet<object>();

/** Whether `instantiate` made this object from plain fields, which are then all that there is to store of it. */
export function isNestedInput(value: unknown): value is Fields {
  return nestedInstances.has(value as object);
}

/** Makes each copy once, so that the work follows the number of objects even where they list each other. */
function copyOnce<T extends object>(
  copies: Copies,
  source: object,
  as: object,
  create: () => T,
  fill: (copy: T) => void,
): object {
  const known = copies.get(source) ?? new Map<object, object>();
  let copy = known.get(as);
  if (!copy) {
    copies.set(source, known.set(as, (copy = create())));
    fill(copy as T);
  }
  return copy;
}

function fill(instance: object, type: RuledClass, fields: Fields, copies: Copies): void {
  const { byProperty } = rulesOf(type);
  for (const [key, field] of fieldsToCopy(fields)) {
    if (field === undefined) continue;
    const rule = Object.hasOwn(byProperty, key) ? byProperty[key]?.find(isNested) : undefined;
    const convert = (value: unknown): unknown => {
      if (rule && Array.isArray(value)) {
        const addItems = (list: unknown[]): void => {
          for (const item of value) list.push(convert(item));
        };
        return copyOnce<unknown[]>(copies, value, rule, () => [], addItems);
      }
      if (!isRecord(value)) return value;
      const declared = designType(type, key);
      // The executor checks the values of a Map or a Set where they are.
      if (declared === Map || value instanceof Map || value instanceof Set) return value;
      const nested = withRules(rule && transformerType(type, fields, key, value)) ?? withRules(declared);
      if (!nested || value instanceof nested) return value;
      const fillNested = (copy: object): void => {
        nestedInstances.add(copy);
        fill(copy, nested, value, copies);
      };
      return copyOnce(copies, value, nested, () => new nested(), fillNested);
    };
    (instance as Fields)[key] = typeof field === 'object' ? convert(field) : field;
  }
}

/** An input as an instance of its class, with its defaults, and likewise each nested value whose class is known. */
export function instantiate(type: RuledClass, fields: Fields): object {
  if (fields instanceof type) return fields;
  const fillRoot = (instance: object): void => fill(instance, type, fields, copies);
  const copies: Copies = new Map();
  return copyOnce(copies, fields, type, () => new type(), fillRoot);
}
