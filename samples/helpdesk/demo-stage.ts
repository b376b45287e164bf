import { DataSource } from 'typeorm';
import { connectFlowchart, type Flow, flowchartEntities, type FlowOptions } from 'typeorm-flowchart';
import type { ConsoleOptions } from 'typeorm-flowchart/console';

/** What the demo shows, and to whom. */
export interface Stage {
  readonly flow: Flow;
  readonly title: string;
  readonly user: object;
  readonly describe: ConsoleOptions['describe'];
  readonly search: ConsoleOptions['search'];
  /** Further consoles over the same flow, each for another user. */
  readonly others?: readonly (Pick<Stage, 'title' | 'user'> & { readonly basePath: string })[];
}

export function connectInMemory(entities: (new () => object)[], options: FlowOptions): Promise<Flow> {
  const dataSource = new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    synchronize: true,
    entities: [...entities, ...flowchartEntities],
  });
  return connectFlowchart(dataSource, options);
}
