import type { Flow } from 'typeorm-flowchart';
import { partsOf, statementsOf } from '../support/statements';
import type { helpdesk } from './helpdesk';

/** The verbs of the statements that take a ticket through the inbox, a timer and a run. */
export async function statementsOfDay(
  flow: Flow,
  { hire, open }: ReturnType<typeof helpdesk>,
  passDay: () => void,
) {
  const ann = await hire(1, 'Ann');
  const statements = await statementsOf(flow.dataSource, async () => {
    await open(1, 'Printer');
    const item = await flow.work.claimNext(ann);
    await flow.work.list({ for: ann });
    await flow.work.complete(item!.id, ann, { action: 'solve' });
    passDay();
    await flow.jobs.runDue();
    const [{ id }] = (await flow.runs.list()).items;
    await flow.runs.get(id);
    await flow.runs.history(id);
    await flow.runs.cancel(id);
  });
  return statements.flatMap(({ sql }) => partsOf(sql)).map((sql) => sql.split(' ')[0]);
}
