import 'reflect-metadata';
import { DataSource, Entity, PrimaryColumn } from 'typeorm';
import {
  connectFlowchart,
  type Flow,
  flowchartEntities,
  Flowchart,
  withFlow,
  Workchart,
} from 'typeorm-flowchart';
import { START, useDatabase } from '../support/database';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const NOTHING = { opened: 0, scheduled: 0, cancelled: 0 };

export const at = (milliseconds: number) => new Date(START.getTime() + milliseconds);

@Entity('people')
export class Person {
  @PrimaryColumn('int') id!: number;
}

/** One version of a class. The names differ from test to test, so nothing about it is typed. */
export interface Release {
  readonly states: readonly string[] | object;
  readonly parents?: Record<string, string[]>;
  readonly actions: Record<string, object>;
  readonly flowstates?: Record<string, object>;
  readonly delegates?: Record<string, object>;
  readonly history?: boolean;
}

/** Gives a base class one chart, and the workchart that goes with it. */
export function charted(
  Base: any,
  { states, parents, delegates, ...chart }: Release,
  more: object = {},
): any {
  const work = delegates && { delegates: Object.keys(delegates), owners: { person: () => Person } };
  const names = { states, parents, actions: Object.keys(chart.actions), ...work };
  const { chart: name } = more as { chart?: string };
  const Mixed: any = (withFlow as any)(Base, { ...names, ...(name && { chart: name }) });
  class Case extends Mixed {}
  (Flowchart as any)({ ...chart, ...more })(Case);
  if (delegates) (Workchart as any)({ workowners: { person: { groups: () => ['desk'] } }, delegates })(Case);
  return Case;
}

/**
 * One database, on which each test deploys one release of a class after another. `Table` is an entity with all the
 * columns that they use.
 */
export function useReleases(Table: new () => object) {
  const database = useDatabase([Table, Person], { file: true });
  const opened: DataSource[] = [];
  const people = [1, 2, 3].map((id) => Object.assign(new Person(), { id }));

  beforeAll(() => database.dataSource.manager.insert(Person, people));
  afterEach(async () => {
    for (const dataSource of opened.splice(0)) await dataSource.destroy();
    const { dataSource, errors } = database;
    for (const table of [Table, ...[...flowchartEntities].reverse()])
      await dataSource.createQueryBuilder().delete().from(table).execute();
    expect(errors).toEqual([]);
  });

  async function deploy(...classes: any[]) {
    const entities = [...classes, Person, ...flowchartEntities];
    const dataSource = new DataSource({ ...database.options, entities });
    const flow: Flow = await connectFlowchart(dataSource, {
      clock: () => database.now,
      onError: (error) => database.errors.push(error),
    });
    opened.push(dataSource);
    const { manager } = dataSource;
    const [Case] = classes;
    const load = (id: number): Promise<any> =>
      manager.findOneOrFail(Case, { where: { id }, withDeleted: true });
    return {
      flow,
      manager,
      Case,
      load,
      rename: (options: object, type = Case) => flow.rename(type, options),
      reconcile: (options?: object, type = Case) => flow.reconcile(type, options),
      /** Saves a new row, and fires actions on it. */
      async create(values: number | object, ...actions: string[]): Promise<any> {
        const { type = Case, ...columns }: any = typeof values === 'number' ? { id: values } : values;
        const row = await manager.save(Object.assign(new type(), columns));
        for (const action of actions) await row[`${action}AndSave`]();
        return row;
      },
      /** The open items, as "task of key", in the order of their keys. */
      open: async () =>
        (await flow.work.list({ limit: 1000 })).items
          .map(({ delegate, subject }) => `${delegate} of ${(subject as { id: number }).id}`)
          .sort(),
      item: async (id: number, delegate?: string) =>
        (await flow.work.list({ entity: await load(id), ...(delegate && { delegate }) })).items[0],
      /** The waiting jobs, as "name of key at hours from the start". */
      waiting: async (kind = 'timer') =>
        (await flow.jobs.list({ kind, status: 'scheduled', limit: 1000 })).items
          .map(({ name, subject, runAt }) => `${name} of ${subject?.id} at ${(+runAt - +START) / HOUR}h`)
          .sort(),
      async runAt(milliseconds: number) {
        database.now = at(milliseconds);
        await flow.jobs.runDue();
      },
    };
  }

  /** Every row of every table, to show that a call has changed nothing. */
  const dump = () =>
    Promise.all(
      [Table, ...flowchartEntities].map(async (table) => {
        const rows = await database.dataSource.createQueryBuilder(table, 'row').withDeleted().getRawMany();
        return rows.map((row) => JSON.stringify(row)).sort();
      }),
    );

  return { database, deploy, dump, people };
}

export type Releases = ReturnType<typeof useReleases>;
