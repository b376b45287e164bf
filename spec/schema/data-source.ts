import { DataSource } from 'typeorm';
import { flowchartEntities } from 'typeorm-flowchart';

/** What TypeORM's command line loads in the migration spec. */
export default new DataSource({
  ...JSON.parse(process.env.SPEC_OPTIONS ?? '{}'),
  entities: [...flowchartEntities],
});
