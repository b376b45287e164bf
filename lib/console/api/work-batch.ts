import type { HttpProblem } from '../../integrations/http-problem';
import type { WorkItem } from '../../workchart/item';
import { malformed, outdated, toProblem } from '../http/problem';
import { type ItemResult, noticeText, reasonOf } from '../parts/notices';
import type { RequestContext } from '../request-context';
import { verb } from '../routing/define';
import { texts, textOrNumber } from '../routing/parameters';
import { needs, type Route } from '../routing/route';
import { workView } from '../views/work-view';
import { listOf } from './schemas';
import { aboutVerb, findWork, mayRead, whatBecameOf } from './work-access';
import { passOn } from './work-calls';
import { NOTE } from './work-routes';

type BatchVerb = 'claim' | 'release' | 'reassign';

const MOST_ITEMS = 200;

interface BatchResult {
  readonly id: string;
  /** Null for an item that the user may not read. */
  readonly title: string | null;
  readonly problem: HttpProblem | null;
}

async function titleOf(context: RequestContext, work: WorkItem): Promise<string | null> {
  if (!(await mayRead(context, work))) return null;
  const { subject } = await workView(context, work);
  // Two records may have one title.
  return 'class' in subject ? `${subject.title} (${subject.id})` : subject.title;
}

async function changeOne(
  context: RequestContext,
  name: BatchVerb,
  entry: string,
  { to, note }: { to?: string; note?: string },
): Promise<BatchResult> {
  const [id = '', from] = entry.split(/@(.*)/s);
  let title: string | null = null;
  try {
    const work = await findWork(context, id);
    title = await titleOf(context, work);
    await context.require(`work.${name}`, aboutVerb(context, name, work));
    await passOn(context, name, work, { to, from, note });
    return { id, title, problem: null };
  } catch (error) {
    const problem = toProblem(error, (cause) => context.store.report(cause));
    const isOutdated = [403, 409].includes(problem.status);
    const seen = name === 'reassign' ? from : undefined;
    const change = isOutdated ? await whatBecameOf(context, name, id, seen) : undefined;
    return { id, title, problem: outdated(problem, change) };
  }
}

function batch(name: BatchVerb): Route[] {
  return verb({
    id: `${name}ManyWork`,
    summary: `The same as ${name} for each of several items, which needs \`work.${name}\`. One that fails does not stop the rest`,
    path: `/work/${name}`,
    guard: needs('anyUser'),
    parameters: {
      items: texts(
        'Ids of items. With `id@owner`, `reassign` refuses one that has another owner now.',
        MOST_ITEMS,
      ),
      to: textOrNumber('For `reassign`: the id of an owner, or `Class:id`.'),
      note: NOTE,
    },
    answer: listOf('BatchResult'),
    async run(context, _, { items: entries = [], ...call }) {
      if (name === 'reassign' && call.to === undefined)
        throw malformed('Say in "to" whom the tasks are to go to.');
      const items = [];
      for (const entry of new Set(entries)) items.push(await changeOne(context, name, entry, call));
      return { items };
    },
    outcome({ items }, { context }) {
      const results = items.map(({ title, problem }, position): ItemResult => ({
        title: title ?? context.t('Ticked task {number}', { number: position + 1 }),
        isDone: !problem,
        text: problem ? reasonOf(context, problem) : noticeText(context, name),
      }));
      return results.length > 0 ? { notice: 'batch', results } : { notice: 'unticked' };
    },
  });
}

export const batchRoutes: readonly Route[] = [...batch('claim'), ...batch('release'), ...batch('reassign')];
