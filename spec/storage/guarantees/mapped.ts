import {
  BaseEntity,
  ChildEntity,
  Column,
  Entity,
  PrimaryColumn,
  type PrimaryColumnOptions,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { withFlow } from 'typeorm-flowchart';
import { driver, isMysql, isSqlite, useDatabase } from '../../support/database';
import { User } from '../../support/orders';
import { deleteJobs } from './stored';
import { flowchartWith, NAMES, WORK_NAMES, workchartWith } from './tickets';

const TRACKED = { timer: true, work: true };

function keyedBy(table: string, column: PrimaryColumnOptions) {
  @Entity(table)
  @flowchartWith(TRACKED)
  @workchartWith(TRACKED)
  class Keyed extends withFlow(BaseEntity, { ...NAMES, ...WORK_NAMES }) {
    @PrimaryColumn(column) id!: string | Date;
    @Column({ default: 'new' }) processStatus!: string;
  }
  return { table, type: Object.defineProperty(Keyed, 'name', { value: table }) };
}

interface RespeltKey extends ReturnType<typeof keyedBy> {
  name: string;
  /** The nth key, in a spelling that the database does not give back. */
  key: (n: number) => string | Date;
  /** No version has fired a timer that was stored under that spelling. */
  timerIsLost?: boolean;
}

export const KEYS: RespeltKey[] = [
  {
    name: 'a Date in a date column',
    ...keyedBy('by_date', { type: 'date' }),
    key: (n) => new Date(2026, 0, n, 12),
    timerIsLost: driver !== 'postgres',
  },
];
// On SQLite and MySQL each of these is read back after the insert, or is no other spelling of the same key.
if (!isSqlite && !isMysql) {
  KEYS.push(
    {
      name: 'a short text in a char(8) column',
      ...keyedBy('by_char', { type: 'char', length: 8 }),
      // PostgreSQL pads it, and MariaDB trims it.
      key: (n) => `A${n}${driver === 'postgres' ? '' : ' '}`,
    },
    {
      name: 'a number with leading zeros in a bigint column',
      ...keyedBy('by_bigint', { type: 'bigint' }),
      key: (n) => `00${n}`,
    },
    {
      name: 'a decimal with fewer places than its column',
      ...keyedBy('by_decimal', { type: 'decimal', precision: 6, scale: 2 }),
      key: (n) => `${n}.5`,
    },
    {
      name: 'a UUID with no dashes',
      ...keyedBy('by_uuid', { type: 'uuid' }),
      key: (n) => `a0eebc999c0b4ef8bb6d${String(n).padStart(12, '0')}`,
      timerIsLost: true,
    },
  );
}

function withPaddedState(table: string, hooks: boolean) {
  @Entity(table)
  @flowchartWith({ timer: true, hooks })
  class Padded extends withFlow(BaseEntity, NAMES) {
    @PrimaryGeneratedColumn() id!: number;
    @Column({ type: isSqlite ? 'character' : 'char', length: 12, default: 'new' }) processStatus!: string;
    @Column({ default: '' }) title!: string;
  }
  return Object.defineProperty(Padded, 'name', { value: table });
}

export const PADDED = [withPaddedState('padded_bare', false), withPaddedState('padded_hooked', true)];

@Entity()
@TableInheritance({ column: { type: 'varchar', name: 'kind' } })
@flowchartWith({ ...TRACKED, hooks: true })
@workchartWith(TRACKED)
export class Request extends withFlow(BaseEntity, { ...NAMES, ...WORK_NAMES }) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'new' }) processStatus!: string;
}

@ChildEntity()
export class Question extends Request {}

@ChildEntity()
export class Complaint extends Request {}

export const db = useDatabase([
  User,
  ...KEYS.map(({ type }) => type),
  ...PADDED,
  Request,
  Question,
  Complaint,
]);
afterEach(() => deleteJobs(db));
