import type { DataSource, EntityMetadata, QueryRunner } from 'typeorm';
import type { Dialect } from '../dialects/dialect';
import { type Handling, type Outcome, send, type Statement } from '../dialects/wire';
import { chunksOf } from './chunks';

/** Small enough for one packet, and for the statement caches of drivers. */
const ROWS_PER_INSERT = 500;
/** Only so many are prepared or deferred: each count is a statement of its own, and a block must fit a packet. */
const FEW_ROWS = 4;
const CACHED_STATEMENTS = 500;

interface LastInsert {
  readonly properties: readonly string[];
  readonly count: number;
  readonly template: string;
  fragment?: string;
}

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
  private readonly statements = new Map<string, string>();
  private readonly bigints: string[];
  private lastInsert: LastInsert | undefined;

  constructor(
    dataSource: DataSource,
    private readonly dialect: Dialect,
    metadata: EntityMetadata,
  ) {
    const escape = (name: string): string => dataSource.driver.escape(name);
    const { columns } = metadata;
    this.name = escapedTable(dataSource, metadata);
    this.names.set('table', this.name);
    for (const column of columns) this.names.set(column.propertyName, escape(column.databaseName));
    this.selection = columns
      .map(({ type, databaseName, propertyName }) => {
        const value = type === 'json' ? dialect.jsonText(escape(databaseName)) : escape(databaseName);
        return `${value} AS ${escape(propertyName)}`;
      })
      .join(', ');
    this.bigints = columns.filter(({ type }) => type === 'bigint').map(({ propertyName }) => propertyName);
  }

  /** Fills in this table's names only, for use inside a statement on another table. */
  fragment(template: string): string {
    return template.replace(/\{(\w+)\}/g, (_, property: string) => {
      const name = this.names.get(property);
      if (name === undefined) throw new Error(`${this.name} has no column ${property}.`);
      return name;
    });
  }

  /** Any statement. `records` are as the driver gives them: a count may be text. */
  run<Raw = Record<string, unknown>>(
    runner: QueryRunner,
    template: string,
    parameters: readonly unknown[] = [],
    handling?: Handling,
  ): Promise<Outcome<Raw>> {
    const values = parameters.map((value) =>
      Array.isArray(value) ? this.dialect.listParameter(value) : (value ?? null),
    );
    return send(runner, this.sql(template), values, handling);
  }

  /** Whole rows. `rest` follows the FROM clause. */
  async select(runner: QueryRunner, rest: string, parameters?: readonly unknown[]): Promise<Row[]> {
    return await this.rows(runner, `SELECT ${this.selection} FROM {table} ${rest}`, parameters);
  }

  /** Whole rows, from any statement that yields `selection`. */
  async rows(runner: QueryRunner, template: string, parameters?: readonly unknown[]): Promise<Row[]> {
    const { records } = await this.run(runner, template, parameters);
    for (const record of records) {
      for (const property of this.bigints)
        if (record[property] !== null) record[property] = Number(record[property]);
    }
    return records as Row[];
  }

  /** Every row has the keys of the first. */
  async insert(runner: QueryRunner, rows: readonly Partial<Row>[], deferred = false): Promise<void> {
    let properties = Object.keys(rows[0] ?? {}) as (keyof Row & string)[];
    // No column has another default than null.
    if (this.dialect.spellsOutParameters)
      properties = properties.filter((property) => rows.some((row) => row[property] !== null));
    for (const chunk of chunksOf(rows, ROWS_PER_INSERT)) {
      const values = [];
      for (const row of chunk) for (const property of properties) values.push(row[property]);
      await this.run(runner, this.insertTemplate(properties, chunk.length), values, {
        deferred: deferred && rows.length <= FEW_ROWS,
        prepared: chunk.length <= FEW_ROWS,
      });
    }
  }

  /** An `insert` that may reach the database, and fail, only with the transaction's next statement. */
  append(runner: QueryRunner, rows: readonly Partial<Row>[]): Promise<void> {
    return this.insert(runner, rows, true);
  }

  /** The insert of one row, for use inside a statement on another table. */
  insertFragment(row: Partial<Row>): Statement {
    const template = this.insertTemplate(Object.keys(row), 1);
    const last = this.lastInsert as LastInsert;
    return { sql: (last.fragment ??= this.fragment(template)), parameters: Object.values(row) };
  }

  /** Inserts rows that differ only in one text column, with one statement where the database can. */
  async insertAlike(
    runner: QueryRunner,
    shared: Partial<Row>,
    property: keyof Row & string,
    values: readonly string[],
  ): Promise<void> {
    const { textList } = this.dialect;
    if (!textList)
      return await this.insert(
        runner,
        values.map((value) => ({ ...shared, [property]: value })),
      );
    const others = Object.entries(shared).filter(([name]) => name !== property);
    const columns = [...others.map(([name]) => name), property].map((name) => `{${name}}`).join(', ');
    const sql = `INSERT INTO {table} (${columns}) SELECT ${others.map(() => '?, ').join('')}value FROM ${textList}`;
    await this.run(runner, sql, [...others.map(([, value]) => value), values]);
  }

  /** Resolves how many rows changed. Make sure that a value does: MySQL may not count a row left as it was. */
  async update(
    runner: QueryRunner,
    changes: Partial<Row>,
    where: string,
    parameters: readonly unknown[],
    handling?: Handling,
  ): Promise<number> {
    const settings = Object.keys(changes).map((property) => `{${property}} = ?`);
    const sql = `UPDATE {table} SET ${settings.join(', ')} WHERE ${where}`;
    return (await this.run(runner, sql, [...Object.values(changes), ...parameters], handling)).affected ?? 0;
  }

  async delete(runner: QueryRunner, where: string, parameters: readonly unknown[]): Promise<number> {
    return (await this.run(runner, `DELETE FROM {table} WHERE ${where}`, parameters)).affected ?? 0;
  }

  /** One insert is mostly like the last, and the same string is quick to look up. */
  private insertTemplate(properties: readonly string[], count: number): string {
    const last = this.lastInsert;
    if (
      last?.count === count &&
      last.properties.length === properties.length &&
      last.properties.every((property, position) => property === properties[position])
    )
      return last.template;
    const columns = properties.map((property) => `{${property}}`).join(', ');
    const tuple = `(${properties.map(() => '?').join(', ')})`;
    const template = `INSERT INTO {table} (${columns}) VALUES ${new Array<string>(count).fill(tuple).join(', ')}`;
    this.lastInsert = { properties, count, template };
    return template;
  }

  private sql(template: string): string {
    let sql = this.statements.get(template);
    if (sql === undefined) {
      sql = this.dialect.placeholders(this.fragment(template).replaceAll('IN (...)', this.dialect.inList));
      if (this.statements.size >= CACHED_STATEMENTS) this.statements.clear();
      this.statements.set(template, sql);
    }
    return sql;
  }
}
