/** A piece of a WHERE clause on the work table, with its parameters. */
export interface Condition {
  readonly sql: string;
  readonly parameters: readonly unknown[];
}

export const where = (sql: string, ...parameters: unknown[]): Condition => ({ sql, parameters });

function join(conditions: readonly Condition[], word: string, empty: string): Condition {
  return {
    sql: conditions.length > 0 ? conditions.map(({ sql }) => `(${sql})`).join(word) : empty,
    parameters: conditions.flatMap(({ parameters }) => parameters),
  };
}

export const allOf = (conditions: readonly Condition[]): Condition => join(conditions, ' AND ', '1 = 1');

export const anyOf = (conditions: readonly Condition[]): Condition => join(conditions, ' OR ', '1 = 0');
