import { TransitionRefused } from '../../errors';
import { reasonsAgainst } from '../../mixin/ask';
import { NOTE_LIMIT } from '../../storage/note';
import type { Outcome } from '../parts/notices';
import { path, recordPath } from '../paths';
import { type FormPost, resource, verb } from '../routing/define';
import { anything, instant, type Parameters, required, text, textOrNumber } from '../routing/parameters';
import { listPathOf, withQuery } from '../routing/return-path';
import { needs, type Route } from '../routing/route';
import { delegateOfItem, type WorkView, workView } from '../views/work-view';
import type { RequestContext } from '../request-context';
import { mayReadRecord } from './record-access';
import { listOf, object, orNull, pageOf, ref } from './schemas';
import { type FoundWork, itemGuard, ownGuard, verbGuard } from './work-access';
import { claimNext, passOn, type PassVerb, personOf } from './work-calls';
import { checkAnswer, workInput } from './work-input';
import { countNewWork, listWork, OPEN_FILTER, WORK_FILTER, type WorkFilter } from './work-list';

export const CANDIDATE_LIMIT = 200;
export const NOTE = text('Kept on the timeline.', NOTE_LIMIT);
export const TO = required(textOrNumber('The id of an owner, or `Class:id` where several models own work.'));

const listing =
  (scope: 'inbox' | 'all') => async (context: RequestContext, _: unknown, filter: WorkFilter) => {
    const { items, next } = await listWork(context, scope, filter);
    return { items: await Promise.all(items.map((item) => workView(context, item))), next };
  };

const HANDOVER = {
  to: TO,
  from: textOrNumber('The owner that the caller saw, or `nobody`. With any other, the answer is 409.'),
};

function passVerb(name: PassVerb, summary: string, parameters: Parameters = {}): Route[] {
  return verb({
    id: `${name}Work`,
    summary,
    path: `/work/:id/${name}`,
    guard: verbGuard(name),
    parameters: { ...parameters, note: NOTE },
    answer: ref('WorkItem'),
    run: async (context, { work }, call) => await workView(context, await passOn(context, name, work, call)),
    outcome: () => ({ notice: name }),
  });
}

/** Finishing a task may end the right to read its record, and the user then goes back to their list. */
async function afterCompleting(
  { subject, finishedAt }: WorkView,
  { context, found, back }: FormPost<FoundWork>,
): Promise<Outcome> {
  const notice = !finishedAt ? 'handBack' : delegateOfItem(found.work)?.approval ? 'vote' : 'complete';
  const list = listPathOf(back);
  // The task is done, so an `authorize` that throws here must not make it look failed.
  const mayRead = (): Promise<unknown> =>
    mayReadRecord(context, found.work.subject).catch((error: unknown) => context.store.report(error));
  if ('class' in subject && (await mayRead()))
    return { notice, path: withQuery(recordPath(subject), { list }) };
  return { notice, path: list ?? '/' };
}

export const workRoutes: readonly Route[] = [
  resource({
    id: 'listInbox',
    summary: "The user's own items and those that they may claim, most urgent first",
    path: '/work',
    guard: ownGuard('work.read'),
    parameters: WORK_FILTER,
    answer: pageOf('WorkItem'),
    run: listing('inbox'),
  }),
  resource({
    id: 'listAllWork',
    summary: "Everyone's items, most urgent first",
    path: '/work/all',
    guard: needs('work.list'),
    parameters: WORK_FILTER,
    answer: pageOf('WorkItem'),
    run: listing('all'),
  }),
  ...verb({
    id: 'claimNextWork',
    summary: 'Claim the most urgent item on offer, if there is one',
    path: '/work/next',
    guard: ownGuard('work.claim'),
    parameters: OPEN_FILTER,
    answer: object({ item: orNull(ref('WorkItem')) }),
    async run(context, _, filter) {
      const item = await claimNext(context, filter);
      return { item: item && (await workView(context, item)) };
    },
    outcome({ item }, { back }) {
      if (!item) return { notice: 'idle' };
      return {
        notice: 'claim',
        path: withQuery(path`/work/${item.id}`, { list: back === '/' ? null : back }),
      };
    },
  }),
  resource({
    id: 'countNewWork',
    summary: "How many items have come to the user's inbox since a time, counted up to 100",
    path: '/work/new',
    guard: ownGuard('work.read'),
    parameters: { since: required(instant('When the caller last looked.')) },
    answer: object({ count: { type: 'integer' } }),
    run: async (context, _, { since }) => ({ count: await countNewWork(context, since) }),
  }),
  resource({
    id: 'getWork',
    summary: 'One item',
    path: '/work/:id',
    guard: itemGuard,
    answer: ref('WorkItem'),
    run: (context, { work }) => workView(context, work),
  }),
  resource({
    id: 'listCandidates',
    summary: `Who could be given the item, up to ${CANDIDATE_LIMIT}`,
    path: '/work/:id/candidates',
    guard: verbGuard('reassign'),
    answer: listOf('Entity'),
    async run({ flow, describer }, { work }) {
      const people = await flow.work.candidates(work.id, { limit: CANDIDATE_LIMIT });
      return { items: await Promise.all(people.map((person) => describer.entity(person))) };
    },
  }),
  ...passVerb('claim', 'Take an item that is on offer'),
  ...passVerb('release', 'Give an item back to its queue, or to its lender'),
  ...passVerb('reassign', 'Give an item to someone else', HANDOVER),
  ...passVerb('lend', 'Give an item to someone else until they complete it', HANDOVER),
  ...verb({
    id: 'completeWork',
    summary: 'Complete an item, and fire one of its actions in the same transaction',
    path: '/work/:id/complete',
    guard: verbGuard('complete'),
    parameters: {
      action: text("One of the item's `actions`. It also needs the permission `record.act`."),
      input: anything('For the action, or for the run that waits on the item.'),
      note: NOTE,
    },
    structured: {
      name: 'input',
      schema: (context, { work }, { action }) => workInput(context, work, action),
    },
    answer: ref('WorkItem'),
    async run(context, found, call) {
      const { work } = found;
      const { action = '', input, note } = call;
      const by = personOf(context);
      if (action) await context.require('record.act', { ...found, action });
      await checkAnswer(context, work, input);
      if (!(await context.flow.work.complete(work.id, by, call))) {
        const reasons = await reasonsAgainst(work.subject, action, { by, input, note }, true);
        // An open vote is no reason against a vote.
        const others = reasons.filter(({ code }) => code !== 'VOTE_OPEN');
        throw new TransitionRefused(work.subject.constructor.name, action, others);
      }
      return await workView(context, (await context.flow.work.get(work.id)) ?? work);
    },
    outcome: afterCompleting,
  }),
];
