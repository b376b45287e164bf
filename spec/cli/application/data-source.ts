import { DataSource } from 'typeorm';
import { flowchartEntities } from 'typeorm-flowchart';
import { operation } from 'typeorm-flowchart/operations';
import { Ticket, User } from './entities.js';

export const refund = operation('refund')
  .waitFor('approved')
  .step('pay', () => ({ paid: true }));

export default new DataSource({
  type: 'better-sqlite3',
  database: 'app.sqlite',
  entities: [Ticket, User, ...flowchartEntities],
});
