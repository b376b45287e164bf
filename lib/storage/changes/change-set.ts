import type { Binding } from '../binding';
import type { Statement } from '../dialects/statement';
import type { RowId } from '../rows/row-key';
import type { ColumnField } from '../rows/row-shape';
import type { AnyTable, Table } from '../tables/table';
import type { AfterCommit } from '../transactions/journal';

/** Columns with their values as statement parameters. */
export type Settings = readonly (readonly [ColumnField, unknown])[];

/** An UPDATE of an entity's own row. */
export interface RowUpdate {
  readonly binding: Binding;
  readonly rowId: RowId;
  readonly settings: Settings;
  /** The values that the row must still have. They are checked when the row is not locked. */
  readonly expected?: Settings | undefined;
  /** Whether the version and the update date move on. */
  readonly advances: boolean;
  /** The columns to read back. */
  readonly returning: readonly ColumnField[];
}

/** A write to rows of one of the library's tables. Those that share `changes` and `where` become one statement. */
export interface TableUpdate<Row = object> {
  readonly ids: readonly unknown[];
  /** Null deletes the rows. */
  readonly changes: Partial<Row> | null;
  /** A condition that the rows must still meet, with column names in braces. */
  readonly where?: Pick<Statement, 'sql' | 'parameters'> | undefined;
  /** Each row must take it. A function gives the error for one that does not. */
  readonly checked?: boolean | (() => Error);
}

/** Everything that one change stores, as a plain value. Only the writer sends any of it to the database. */
export class ChangeSet {
  row: RowUpdate | undefined = undefined;
  readonly updates: { readonly table: AnyTable; readonly update: TableUpdate }[] = [];
  readonly inserts: { readonly table: AnyTable; readonly row: object }[] = [];
  /** The hooks and events that follow the commit. */
  readonly announcements: AfterCommit[] = [];

  update<Row extends object>(table: Table<Row>, update: TableUpdate<Row>): void {
    if (update.ids.length > 0) this.updates.push({ table, update });
  }

  insert<Row extends object>(table: Table<Row>, row: Partial<Row>): void {
    this.inserts.push({ table, row });
  }

  afterCommit(announcement: AfterCommit): void {
    this.announcements.push(announcement);
  }
}
