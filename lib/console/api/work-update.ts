import { types } from 'node:util';
import { InvalidInput } from '../../errors';
import type { WorkChanges } from '../../work/types';
import type { WorkItem } from '../../workchart/item';
import { withinPriorityLimit } from '../../workchart/values';
import { DATE_SCHEMA, type JsonSchema } from '../json-schema';
import { verb } from '../routing/define';
import { fields } from '../routing/parameters';
import { workView } from '../views/work-view';
import { ref } from './schemas';
import { verbGuard } from './work-access';
import { NOTE } from './work-routes';

/** What is left empty stays as it is, so that an old page undoes nobody's change. */
export const CHANGES: JsonSchema = {
  type: 'object',
  properties: {
    priority: { type: 'number' },
    goalAt: { ...DATE_SCHEMA, title: 'Goal' },
    deadlineAt: { ...DATE_SCHEMA, title: 'Deadline' },
  },
};

function faultOf(name: string, value: unknown): string | false {
  if (name === 'priority') {
    if (typeof value !== 'number') return 'must be a number';
    return withinPriorityLimit(value) !== value && 'is too far from zero';
  }
  if (name !== 'goalAt' && name !== 'deadlineAt') return 'cannot be changed here';
  return value !== null && !types.isDate(value) && 'must be a date and time';
}

/** The library would name only the first fault, and not at its field. */
function readChanges(work: WorkItem, given: object): WorkChanges {
  const problems = Object.entries(given).flatMap(([path, value]) => {
    const message = faultOf(path, value);
    return message ? { path, message } : [];
  });
  const { goalAt, deadlineAt = work.deadlineAt } = given as WorkChanges;
  if (problems.length === 0 && goalAt && deadlineAt && goalAt > deadlineAt)
    problems.push({ path: 'goalAt', message: 'must not be after the deadline' });
  if (Object.keys(given).length === 0)
    problems.push({ path: '', message: 'Give a priority, a goal or a deadline.' });
  if (problems.length > 0) throw new InvalidInput('the changes', problems);
  return given;
}

export const updateRoutes = verb({
  id: 'updateWork',
  summary: "Change an open item's priority, goal or deadline. Null clears a time",
  path: '/work/:id/update',
  guard: verbGuard('update'),
  parameters: { changes: { ...fields(''), schema: CHANGES }, note: NOTE },
  structured: { name: 'changes' },
  answer: ref('WorkItem'),
  async run(context, { work }, { changes = {}, note }) {
    const by = context.person ?? null;
    return await workView(
      context,
      await context.flow.work.update(work.id, readChanges(work, changes), by, { note }),
    );
  },
  outcome: () => ({ notice: 'update' }),
});
