import { InvalidTransition, StaleState, TransitionRefused } from '../../errors';
import { reasonsAgainst } from '../../mixin/ask';
import { currentState } from '../../mixin/members';
import { resource, verb } from '../routing/define';
import { anything, textOrNumber } from '../routing/parameters';
import { needs, type Route } from '../routing/route';
import { recordView } from '../views/record-view';
import { workView } from '../views/work-view';
import { actionGuard, classGuard, openGuard, recordGuard } from './record-access';
import { listedClasses, RECORD_FILTER, recordParts, recordsPage, stateCounts } from './record-reads';
import { listOf, pageOf, ref } from './schemas';
import { openTask } from './work-calls';
import { NOTE, TO } from './work-routes';

export const recordRoutes: readonly Route[] = [
  resource({
    id: 'listFindings',
    summary:
      'What `flow.check()` finds. A user of one tenant gets only the findings about the charts themselves',
    path: '/check',
    guard: needs('check.read'),
    answer: listOf('Finding'),
    run: async ({ flow }) => ({ items: await flow.check() }),
  }),
  resource({
    id: 'listClasses',
    summary: 'The charted classes, with how many records are in each state',
    path: '/records',
    guard: needs('record.list'),
    answer: listOf('Class'),
    async run(context) {
      const items = [];
      for (const binding of await listedClasses(context)) {
        const charts = [];
        for (const chart of binding.model.charts) {
          const { states, parents } = await stateCounts(context, binding, chart);
          charts.push({ chart: chart.name || null, states, ...(parents.length > 0 && { parents }) });
        }
        items.push({ name: context.app.nameOf(binding), charts });
      }
      return { items };
    },
  }),
  resource({
    id: 'listRecords',
    summary: 'The records of a class, in the order of their ids',
    path: '/records/:class',
    guard: classGuard,
    parameters: RECORD_FILTER,
    answer: pageOf('Record'),
    async run(context, { binding }, filter) {
      const { items, next } = await recordsPage(context, binding, filter);
      return { items: await Promise.all(items.map((record) => recordView(context, record))), next };
    },
  }),
  resource({
    id: 'getRecord',
    summary: 'One record, with its actions, its open work and its timeline',
    path: '/records/:class/:id',
    guard: recordGuard,
    answer: ref('RecordDetail'),
    async run(context, found) {
      const { actions, timeline, items, holds, approvals } = await recordParts(context, found);
      const work = await Promise.all(items.map((item) => workView(context, item)));
      return {
        ...(await recordView(context, found.record)),
        ...{ actions, work, timeline },
        ...(holds.length > 0 && { holds }),
        ...(approvals.length > 0 && { approvals }),
      };
    },
  }),
  ...verb({
    id: 'fireAction',
    summary: 'Fire an action, and save',
    path: '/records/:class/:id/actions/:action',
    guard: actionGuard,
    parameters: {
      input: anything("Checked by the action's schema."),
      note: NOTE,
      from: textOrNumber('The state that the caller saw. In any other, the answer is 409.'),
    },
    structured: { name: 'input', schema: (_, { binding, action }) => binding.model.action(action).input },
    answer: ref('Record'),
    async run(context, { record, binding: { model }, action }, { input, note, from }) {
      const { chart } = model.action(action);
      const state = currentState(record, chart);
      if (!chart.stateByValue.has(state)) throw new InvalidTransition(model.name, action, state, []);
      if (from !== undefined && from !== String(state)) throw new StaleState(model.name, from, state);
      const call = { by: context.user, input, note };

      if (!(await context.flow.fire(record, action, call))) {
        throw new TransitionRefused(model.name, action, await reasonsAgainst(record, action, call, true));
      }
      return await recordView(context, record);
    },
    outcome: () => ({ notice: 'act' }),
  }),
  ...verb({
    id: 'openTask',
    summary: 'Open one of the tasks of a record, and assign it. If it is open already, the answer is 409',
    path: '/records/:class/:id/tasks/:delegate',
    guard: openGuard,
    parameters: { to: TO, note: NOTE },
    answer: ref('WorkItem'),
    run: async (context, { record, delegate }, call) =>
      await workView(context, await openTask(context, record, delegate, call)),
    outcome: () => ({ notice: 'open' }),
  }),
];
