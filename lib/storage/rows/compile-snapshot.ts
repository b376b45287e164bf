import { compileFunction } from 'node:vm';

export interface Printable {
  /** Its property, where that is the entity's own and a primitive in it is its own fingerprint. */
  readonly plainName?: string | undefined;
  print(entity: object): unknown;
}

type Snapshotter = (entity: object) => unknown[];

/**
 * A function that lists each field's fingerprint. It runs for every row that is loaded, and V8 reads a property
 * that the code names far quicker than one in a variable.
 */
export function compileSnapshot(fields: readonly Printable[]): Snapshotter {
  const prints = fields.map(({ plainName }, slot) => {
    const print = `fields[${slot}].print(entity)`;
    if (plainName === undefined) return print;
    return `typeof (value = entity[${JSON.stringify(plainName)}]) === 'object' && value !== null ? ${print} : value`;
  });
  const source = `return (entity) => { let value; return [${prints.join(', ')}]; };`;
  return (compileFunction(source, ['fields']) as (given: typeof fields) => Snapshotter)(fields);
}
