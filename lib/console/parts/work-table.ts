import type { WorkItem } from '../../workchart/item';
import { aboutWork } from '../api/work-access';
import { readableOf, type WorkFilter, type WorkScope } from '../api/work-list';
import { path, recordPath } from '../paths';
import type { RequestContext } from '../request-context';
import { withoutNotice } from '../routing/return-path';
import { canTick, tickBox } from './batch-form';
import { link, valueOf } from './blocks';
import { type Content, html } from './html';
import { stateBadges } from './record-parts';
import type { Column } from './table';
import { time } from './time';
import { holder, placeOf, timeLeft, workButtons, workRow, type WorkRow } from './work-parts';

/** Leaves only the class and id of what the task is about. */
function redacted({ t, label }: RequestContext, row: WorkRow): WorkRow {
  const { subject } = row;
  const bare =
    'class' in subject
      ? { ...subject, title: `${label(subject.class)} ${subject.id}`, fields: {}, state: null, states: [] }
      : { ...subject, fields: {} };
  return { ...row, subject: bare, endedBy: row.endedBy && { ...row.endedBy, title: t('Someone else') } };
}

/**
 * The rows that the user may read. What they have lent or finished has left their inbox, and with it the right to
 * read its record. Such a row stays in their own list, with nothing of the record in it.
 */
export async function workRows(
  context: RequestContext,
  scope: WorkScope,
  filter: WorkFilter,
  items: readonly WorkItem[],
): Promise<WorkRow[]> {
  const readable = new Set(await readableOf(context, scope, filter, items));
  const isPast = scope === 'inbox' && (filter.only === 'lent' || filter.status === 'completed');
  const inInbox = scope === 'inbox' ? !isPast && filter.status !== 'cancelled' : undefined;
  // A search would tell what the record's columns hold now.
  const others = isPast && !filter.q ? items.filter((item) => !readable.has(item)) : [];
  const own = new Set(await context.permitted('work.read', others, (item) => aboutWork(item, true)));
  const shown = items.filter((item) => readable.has(item) || own.has(item));
  return await Promise.all(
    shown.map(async (item) => {
      const row = await workRow(context, item, inInbox);
      return own.has(item) ? redacted(context, row) : row;
    }),
  );
}

/** The list that is being shown, for its items to lead back to. The inbox is where they lead by default. */
function listOf({ here }: RequestContext): string | undefined {
  const list = withoutNotice(here);
  return list === '/' ? undefined : list;
}

function subjectCell(context: RequestContext, { id, subject, delegate, can }: WorkRow): Content {
  const { t, label } = context;
  const isRecord = 'class' in subject;
  const [lead] = Object.values(subject.fields ?? {});
  const target = isRecord ? recordPath(subject) : path`/work/${id}`;
  return [
    can.read
      ? link(context, subject.title, target, { list: listOf(context) })
      : html`<strong>${subject.title}</strong>`,
    html`<span class="sub"
      >${[label(delegate), ' · ', isRecord ? `${label(subject.class)} ${subject.id}` : t('Run')]}${
        typeof lead === 'string' && lead.length <= 60 && [' · ', valueOf(context, lead)]
      }</span
    >`,
  ];
}

export function workColumns(
  context: RequestContext,
  rows: readonly WorkRow[],
  areFinished: boolean,
): Column<WorkRow>[] {
  const { t } = context;
  const columns: (Column<WorkRow> | false)[] = [
    rows.some(canTick) && { name: t('Tick'), kind: 'tick', cell: (row) => tickBox(context, row) },
    { name: t('Task'), kind: 'main', cell: (row) => subjectCell(context, row) },
    { name: t('State'), cell: ({ subject }) => 'class' in subject && stateBadges(context, subject) },
    { name: t('Priority'), kind: 'number', cell: ({ priority }) => context.language.number(priority) },
    { name: t(areFinished ? 'Outcome' : 'Time left'), cell: (row) => timeLeft(context, row) },
    { name: t('Owner'), cell: (row) => holder(context, row) },
    areFinished
      ? { name: t('Finished'), cell: ({ finishedAt }) => finishedAt && time(context, finishedAt) }
      : {
          name: t('Actions'),
          kind: 'buttons',
          cell: (row) => workButtons(context, row, listOf(context), placeOf(row)),
        },
  ];
  return columns.filter((column) => column !== false);
}
