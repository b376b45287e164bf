/** SQL in which each `?` stands for a parameter. */
export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  /**
   * Lets the server keep its plan. Statements that differ in this text are prepared apart, so one that names a
   * table of the user's gives the types of its columns here.
   */
  readonly prepareAs?: string | undefined;
}

/** An INSERT from the dialect, or an UPDATE that ends in its WHERE clause. */
export interface Write extends Statement {
  /** How many rows it must match, if that is checked. */
  readonly rows?: number | undefined;
  /** Columns to read from its first row afterwards. `from` is a FROM clause that finds that row. */
  readonly returning?: { readonly columns: readonly string[]; readonly from: Statement } | undefined;
}

export interface WriteResult {
  /** The first write that matched too few rows. If it is the very first, nothing was written. */
  readonly missed?: Write;
  /** What each write's `returning` read, under the names that `returnedAs` gives. */
  readonly returned: RawRow;
}

/** Some columns of a row, as the driver gives them. */
export type RawRow = Record<string, unknown>;

export interface QueryResult<Row = RawRow> {
  readonly records: Row[];
  readonly affected?: number;
  readonly raw?: unknown;
}

/** One statement that stands for several, and the way to read their results from its own. */
export interface Combined<T> extends Statement {
  read(result: QueryResult): T;
}

export const returnedAs = (write: number, column: number): string => `r${write}_${column}`;

/** The query for a write's `returning`, on a database whose UPDATE returns nothing. */
export function returningQuery({ returning }: Write, position: number): Statement | undefined {
  const columns = returning?.columns.map((name, column) => `${name} AS ${returnedAs(position, column)}`);
  return (
    returning && {
      sql: `SELECT ${columns?.join(', ')} ${returning.from.sql}`,
      parameters: returning.from.parameters,
    }
  );
}

const KEPT_TEXTS = 1_000;

/** Remembers what `build` makes of a text, since most statements are sent again and again. */
export function cached(build: (text: string) => string): (text: string) => string {
  const known = new Map<string, string>();
  return (text) => {
    let built = known.get(text);
    if (built === undefined) {
      if (known.size >= KEPT_TEXTS) known.clear();
      built = build(text);
      // A long text belongs to one page of rows, and would only take up memory.
      if (text.length < 10_000) known.set(text, built);
    }
    return built;
  };
}
