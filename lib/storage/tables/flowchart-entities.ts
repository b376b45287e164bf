import type { EntitySchema } from 'typeorm';
import { fitToDatabase } from '../typeorm/fit-to-database';
import { historySchema } from './history-table';
import { jobTables } from './job-tables';
import { requestSchema } from './request-table';
import { runTables } from './run-tables';
import { staySchema } from './stay-table';
import { workTables } from './work-tables';

/**
 * The library's tables, as ordinary entities named `flowchart_*`.
 *
 * @example
 * new DataSource({ type: 'postgres', entities: [Order, User, ...flowchartEntities] });
 */
export const flowchartEntities: readonly EntitySchema[] = [
  historySchema,
  ...workTables,
  ...jobTables,
  ...runTables,
  staySchema,
  requestSchema,
].map(fitToDatabase);
