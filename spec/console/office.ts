import type { FlowOptions } from 'typeorm-flowchart';
import { type ConsoleOptions, createConsole } from 'typeorm-flowchart/console';
import { useDatabase } from '../support/database';
import {
  APPROVAL,
  Claim,
  Clerk,
  DEFINITION,
  describeClaims,
  HIDDEN,
  inspection,
  MARKUP,
  outside,
  payout,
} from './claims';
import { clientOf } from './client';

export { ORIGIN } from './client';

/** A database with three clerks, of whom Cy is in another team, and ways to fill it. */
export function useOffice(
  entities: Parameters<typeof useDatabase>[0] = [],
  operations: FlowOptions['operations'] = [],
) {
  const db = useDatabase([Claim, Clerk, ...entities], {
    flow: { operations: [payout, inspection, ...operations], jobs: { attempts: 1 } },
  });
  const people = {} as Record<'ann' | 'bob' | 'cy', Clerk>;
  const save = <T extends object>(type: new () => T, fields: Partial<T>) =>
    db.dataSource.manager.save(Object.assign(new type(), fields));

  beforeAll(async () => {
    people.ann = await save(Clerk, { name: `Ann ${MARKUP}` });
    people.bob = await save(Clerk, { name: 'Bob' });
    people.cy = await save(Clerk, { name: 'Cy', team: 'post' });
    await db.flow.definitions.save(DEFINITION);
  });
  beforeEach(() => void (outside.isDown = true));

  async function claim(owner?: Clerk, fields: Partial<Claim> = {}) {
    const record = await save(Claim, { title: `Claim ${MARKUP}`, filedBy: people.bob, ...fields });
    const [item] = (await db.flow.work.list({ entity: record })).items;
    if (owner) await db.flow.work.claim(item!.id, owner, { note: `Mine ${MARKUP}` });
    return { id: record.id, workId: item!.id, path: `/records/Claim/${record.id}` };
  }

  /** A claim that is still in review, and whose task was completed with no action. */
  async function stranded() {
    const made = await claim(people.ann);
    await db.flow.work.complete(made.workId, people.ann);
    return made;
  }

  async function failedJob() {
    const { id, workId } = await claim(people.ann);
    const input = { ...APPROVAL, clerk: people.ann };
    await db.flow.work.complete(workId, people.ann, { action: 'approve', input, note: `Fine ${MARKUP}` });
    await db.flow.jobs.runDue();
    const { items } = await db.flow.jobs.list({ status: 'failed', entity: await load(id) });
    return { id: items[0]!.id, claimId: id };
  }

  async function run(status: 'waiting' | 'paused' | 'failed' = 'waiting') {
    const input = { payee: MARKUP, claim: await load((await claim()).id), apiToken: HIDDEN };
    const { id } = await db.flow.runs.launch(payout, input);
    if (status === 'failed') await db.flow.runs.signal(id, 'cleared', { reference: MARKUP });
    await db.flow.jobs.runDue();
    if (status === 'paused') await db.flow.runs.pause(id);
    return id;
  }

  const load = (id: number) => db.dataSource.manager.findOneByOrFail(Claim, { id });

  /** Signs in whoever the cookie `user` names. */
  function ui(options: Partial<ConsoleOptions<any>> = {}) {
    return createConsole(db.flow, {
      basePath: '/flow',
      authenticate: ({ headers }) => people[/user=(\w+)/.exec(headers.get('cookie') ?? '')?.[1] as 'ann'],
      describe: describeClaims,
      ...options,
    });
  }

  const client = (user: string, options: Partial<ConsoleOptions<any>> = {}) => clientOf(ui(options), user);

  const admin = (options = {}) => client('ann', { authorize: () => true, ...options });
  return { db, people, save, claim, stranded, failedJob, run, load, ui, client, admin };
}
