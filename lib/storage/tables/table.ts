import type { DataSource, EntityMetadata, QueryRunner } from 'typeorm';
import { type Database, send } from '../dialects/send';
import type { InsertColumns, TableColumn } from '../dialects/dialect';
import { cached, type QueryResult, type RawRow, type Statement } from '../dialects/statement';
import { chunksWithin, TEXT_BUDGET, textLength } from './chunks';

/** Small enough for one packet, and for the statement caches of drivers. */
const ROWS_PER_INSERT = 512;

export function escapedTable({ driver }: DataSource, metadata: EntityMetadata): string {
  return metadata.tablePath
    .split('.')
    .map((part) => driver.escape(part))
    .join('.');
}

/**
 * Plain SQL on one of the library's tables, whatever the prefix, schema and naming strategy. In a statement,
 * `{table}` is the table, `{property}` a column, `?` a parameter and `IN (...)` a list parameter. Values never
 * go in the text.
 *
 * @example
 * await table.select(runner, 'WHERE {subjectId} IN (...) AND {at} < ? ORDER BY {id}', [ids, now]);
 */
export class Table<Row extends object> {
  readonly name: string;
  /** Every column under its property's name, for `rows`. */
  readonly selection: string;
  private readonly names = new Map<string, string>();
  /** Those that an insert sets. */
  private readonly columns: readonly TableColumn[];
  private readonly bigints: string[];
  /** Those whose values may be long. */
  private readonly texts: string[];
  /** By a bit for each of `columns`. */
  private readonly inserts = new Map<number, InsertColumns>();
  private readonly sqlOf = cached((template) =>
    this.fragment(template).replaceAll('IN (...)', this.database.dialect.inList),
  );

  constructor(
    private readonly database: Database,
    readonly metadata: EntityMetadata,
  ) {
    const escape = (name: string): string =>
      database.dialect.quoteColumn?.(name) ?? database.dataSource.driver.escape(name);
    const { columns } = metadata;
    this.name = escapedTable(database.dataSource, metadata);
    this.names.set('table', this.name);
    for (const column of columns) this.names.set(column.propertyName, escape(column.databaseName));
    this.columns = columns
      .filter(({ isGenerated }) => !isGenerated)
      .map(({ propertyName, databaseName, type }) => ({
        property: propertyName,
        name: escape(databaseName),
        type,
      }));
    this.selection = this.selectionFrom('');
    this.texts = columns
      .filter(({ type }) => /json|text/.test(type as string))
      .map(({ propertyName }) => propertyName);
    this.bigints = columns.filter(({ type }) => type === 'bigint').map(({ propertyName }) => propertyName);
  }

  /** The same as `selection`, with an alias and its dot before each column, and perhaps of some columns only. */
  selectionFrom(prefix: string, only?: readonly string[]): string {
    const { driver } = this.database.dataSource;
    const wanted = this.metadata.columns.filter(({ propertyName }) => only?.includes(propertyName) ?? true);
    return wanted
      .map(({ propertyName }) => `${this.readable(prefix, propertyName)} AS ${driver.escape(propertyName)}`)
      .join(', ');
  }

  /** A column as it is selected, with JSON as its text. */
  readable(prefix: string, property: string): string {
    const name = `${prefix}${this.names.get(property)}`;
    const isJson = this.metadata.findColumnWithPropertyName(property)?.type === 'json';
    return isJson ? this.database.dialect.jsonText(name) : name;
  }

  /** Fills in this table's names only, for use inside a statement on another table. */
  fragment(template: string): string {
    return template.replace(/\{(\w+)\}/g, (_, property: string) => {
      const name = this.names.get(property);
      if (name === undefined) throw new Error(`${this.name} has no column ${property}.`);
      return name;
    });
  }

  statement(template: string, parameters: readonly unknown[] = [], prepareAs?: string): Statement {
    const { dialect } = this.database;
    const values = parameters.map((value) =>
      Array.isArray(value) ? dialect.listParameter(value) : (value ?? null),
    );
    return { sql: this.sqlOf(template), parameters: values, prepareAs };
  }

  /** A column that a row leaves out is null. */
  insertStatements(rows: readonly Partial<Row>[]): Statement[] {
    const weightOf = (row: Partial<Row>): number =>
      Math.max(
        1 / ROWS_PER_INSERT,
        textLength(this.texts.map((property) => row[property as keyof Row])) / TEXT_BUDGET,
      );
    return chunksWithin(rows, weightOf, 1).map((chunk) =>
      this.database.dialect.insert(this.columnsSetIn(chunk), chunk),
    );
  }

  updateStatement(
    changes: Partial<Row>,
    where: string,
    parameters: readonly unknown[],
    prepareAs?: string,
  ): Statement {
    let settings = '';
    for (const property in changes) settings += `, {${property}} = ?`;
    const template = `UPDATE {table} SET${settings.slice(1)} WHERE ${where}`;
    return this.statement(template, [...Object.values(changes), ...parameters], prepareAs);
  }

  /** Any statement. `records` are as the driver gives them: a count may be text. */
  run<Raw = RawRow>(
    runner: QueryRunner,
    template: string,
    parameters?: readonly unknown[],
  ): Promise<QueryResult<Raw>> {
    return send(this.database, runner, this.statement(template, parameters));
  }

  /** Whole rows. `rest` follows the FROM clause. */
  select(runner: QueryRunner, rest: string, parameters?: readonly unknown[]): Promise<Row[]> {
    return this.rows(runner, this.statement(`SELECT ${this.selection} FROM {table} ${rest}`, parameters));
  }

  /** Whole rows, from any statement that yields `selection`. */
  async rows(runner: QueryRunner, statement: Statement): Promise<Row[]> {
    const { records } = await send(this.database, runner, statement);
    for (const record of records) {
      for (const property of this.bigints)
        if ((record[property] ?? null) !== null) record[property] = Number(record[property]);
    }
    return records as Row[];
  }

  async insert(runner: QueryRunner, rows: readonly Partial<Row>[]): Promise<void> {
    for (const statement of this.insertStatements(rows)) await send(this.database, runner, statement);
  }

  /** Resolves how many rows changed. Make sure that a value does: MySQL may not count a row left as it was. */
  async update(runner: QueryRunner, ...update: Parameters<Table<Row>['updateStatement']>): Promise<number> {
    return (await send(this.database, runner, this.updateStatement(...update))).affected ?? 0;
  }

  async delete(runner: QueryRunner, where: string, parameters: readonly unknown[]): Promise<number> {
    return (await this.run(runner, `DELETE FROM {table} WHERE ${where}`, parameters)).affected ?? 0;
  }

  /** Each value costs the driver and the server time, and no column has another default than null. */
  private columnsSetIn(rows: readonly RawRow[]): InsertColumns {
    let bits = 0;
    for (const { property } of this.columns)
      bits = bits * 2 + Number(rows.some((row) => (row[property] ?? null) !== null));
    let known = this.inserts.get(bits);
    if (!known) {
      const list = this.columns.filter(({ property }) =>
        rows.some((row) => (row[property] ?? null) !== null),
      );
      const head = `INSERT INTO ${this.name} (${list.map(({ name }) => name).join(', ')})`;
      this.inserts.set(bits, (known = { list, head, placeholders: list.map(() => '?').join(', ') }));
    }
    return known;
  }
}

/** A table as code sees it that knows nothing of its rows. */
export type AnyTable = Pick<Table<RawRow>, 'metadata' | 'statement'> & {
  insertStatements(rows: readonly never[]): Statement[];
  updateStatement(
    changes: never,
    where: string,
    parameters: readonly unknown[],
    prepareAs?: string,
  ): Statement;
};
