import fc from 'fast-check';
import { BaseEntity, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Flowchart, withFlow, Workchart, WorkForbidden, WorkNotOpen } from 'typeorm-flowchart';
import { START, useDatabase } from '../support/database';
import { ClaimModel, type Fields, PEOPLE, QUORUM, type Step } from './claim-model';
import { Clerk, hire, hour, itemsOf, nameOf } from './support';

let escalations = 0;

const liveTask = {
  pauseIn: 'waiting',
  live: true,
  priority: (claim: Fields) => claim.priority,
  deadline: ({ hours }: Fields) => ({ hours }),
  exclude: (claim: Fields) => claim.excluded && people[claim.excluded],
  onDeadlineMissed: { run: () => void escalations++, priority: 1 },
} as const;

@Entity()
@Flowchart({
  flowstates: { onHold: { hold: true } },
  actions: {
    pause: { from: 'open', to: 'waiting' },
    proceed: { from: 'waiting', to: 'open' },
    hold: { from: 'active', to: 'onHold' },
    resume: { from: 'onHold', to: 'active', resume: true },
    approve: { from: 'active', to: 'approved' },
    reject: { from: 'active', to: 'rejected' },
    reopen: { from: ['approved', 'rejected'], to: 'active' },
  },
})
@Workchart({
  workowners: { clerk: { groups: (clerk) => clerk.teams } },
  delegates: {
    handle: { ...liveTask, during: 'active', when: (claim) => claim.isWanted },
    board: {
      ...liveTask,
      during: 'active',
      group: 'board',
      approval: { quorum: QUORUM, approve: 'approve', reject: 'reject' },
    },
  },
})
class Claim extends withFlow(BaseEntity, {
  states: ['open', 'waiting', 'onHold', 'approved', 'rejected'],
  parents: { active: ['open', 'waiting'] },
  actions: ['pause', 'proceed', 'hold', 'resume', 'approve', 'reject', 'reopen'],
  delegates: ['handle', 'board'],
  owners: { clerk: () => Clerk },
}) {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ default: 'open' }) processStatus!: string;
  @Column('int') hours!: number;
  @Column('int') priority!: number;
  @Column('boolean') isWanted!: boolean;
  @Column('varchar', { nullable: true }) excluded!: string | null;
}

const db = useDatabase([Clerk, Claim]);
const people: Record<string, Clerk> = {};

const person = fc.constantFrom(...PEOPLE);
const place = fc.nat(3);
const hours = fc.integer({ min: 1, max: 8 });
const priority = fc.constantFrom(0, 10, 20);
const step = (kind: Step['kind'], fields: Record<string, fc.Arbitrary<unknown>>, weight: number) => ({
  arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) as fc.Arbitrary<Step>,
  weight,
});
const edits = { hours, priority, isWanted: fc.boolean(), excluded: fc.option(person, { freq: 2 }) };
const steps = fc.oneof(
  step('edit', { fields: fc.record(edits, { requiredKeys: [] }) }, 3),
  step('wait', { hours: fc.integer({ min: 1, max: 3 }) }, 4),
  step('pauseOrProceed', {}, 2),
  step('hold', {}, 1),
  step('vote', { place, isYes: fc.constantFrom(true, true, false) }, 4),
  step('reassign', { place, to: person }, 3),
  step('update', { place, hours, priority }, 1),
);

const hourOf = (date: Date | null) => (date!.getTime() - START.getTime()) / 3_600_000;

async function openItems(claim: Claim) {
  const items = await itemsOf(db, { entity: claim, order: 'oldest' });
  return items.toSorted((left, right) => left.delegate.localeCompare(right.delegate));
}

/** Makes the call that a step stands for. The model is still as it was before the step. */
async function play(claim: Claim, model: ClaimModel, step: Step, items: { id: string }[]) {
  const { work, jobs } = db.flow;
  const fire = async (action: string) =>
    (await Claim.findOneByOrFail({ id: claim.id })).processActionAndSave(action as 'hold');
  if (step.kind === 'edit')
    return await Object.assign(await Claim.findOneByOrFail({ id: claim.id }), step.fields).save();
  if (step.kind === 'wait') {
    db.advance({ hours: step.hours });
    return await jobs.runDue();
  }
  if (step.kind === 'pauseOrProceed' || step.kind === 'hold') return await fire(model.actionFor(step.kind));
  const [id, owner] = [items[step.place]?.id, model.items[step.place]?.owner];
  if (!id) return;
  if (step.kind === 'reassign') return await work.reassign(id, people[step.to], null);
  if (step.kind === 'update')
    return await work.update(id, { priority: step.priority, deadlineAt: hour(model.now + step.hours) }, null);
  if (owner && model.items[step.place].delegate === 'board')
    return await work.complete(id, people[owner], { action: step.isYes ? 'approve' : 'reject' });
}

it('agrees with a model on owners, due times and escalations, whatever is done in whatever order', async () => {
  for (const name of PEOPLE) people[name] = await hire(name, ...(name === 'dee' ? [] : ['board']));
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(fc.array(steps, { minLength: 30, maxLength: 30 }), async (script) => {
      [db.now, escalations] = [START, 0];
      const model = new ClaimModel();
      const claim = await Claim.create({ ...model.fields }).save();
      try {
        let items = await openItems(claim);
        for (const next of script) {
          const refusal = await play(claim, model, next, items).then(
            () => undefined,
            (error: unknown) => {
              if (error instanceof WorkForbidden || error instanceof WorkNotOpen) return error.name;
              throw error;
            },
          );
          expect(refusal).toBe(model.play(next));
          items = await openItems(claim);
          expect({
            escalations,
            items: items.map((item) => [
              item.delegate,
              nameOf(item.owner),
              hourOf(item.deadlineAt),
              item.priority,
            ]),
          }).toEqual({
            escalations: model.escalations,
            items: model.items.map((item) => [item.delegate, item.owner, item.due, item.priority]),
          });
          if (items.length > 0) expect((items[0].subject as Claim).currentState).toBe(model.state);
          seen.add(refusal ?? model.state).add(escalations > 0 ? 'escalated' : model.state);
        }
        expect((await db.flow.history(claim)).map(({ to }) => to)).toEqual(model.states);
      } finally {
        await claim.remove();
      }
    }),
    { seed: 20260105, numRuns: Number(process.env.MODEL_RUNS ?? 10) },
  );
  expect(db.errors).toEqual([]);
  expect([...seen].sort()).toEqual([
    'WorkForbidden',
    'WorkNotOpen',
    'approved',
    'escalated',
    'onHold',
    'open',
    'rejected',
    'waiting',
  ]);
}, 120_000);
