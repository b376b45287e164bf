import { modelOf } from '../../mixin/model';
import type { WorkItem } from '../../workchart/item';
import { aboutRecord } from '../api/record-access';
import { recordPast } from '../api/record-reads';
import { aboutRun } from '../api/run-access';
import { aboutWork, type FoundWork, itemGuard } from '../api/work-access';
import { workInput } from '../api/work-input';
import { CANDIDATE_LIMIT } from '../api/work-routes';
import { CHANGES } from '../api/work-update';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { actionForms } from '../parts/action-forms';
import { approvalCard } from '../parts/approval-card';
import { card, columns, empty, facts, link } from '../parts/blocks';
import { foldedForm, form } from '../parts/form';
import { type Content, html } from '../parts/html';
import { peopleOf, personControl } from '../parts/person-control';
import { describedFacts, holdBanners, stateBadges } from '../parts/record-parts';
import { time } from '../parts/time';
import { timeline } from '../parts/timeline';
import { backToList, claimOrRelease, holder, timeLeft, workRow, type WorkRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { listPathOf } from '../routing/return-path';
import { actionView } from '../views/action-view';
import type { RecordView } from '../views/record-view';
import { runView } from '../views/run-view';
import { delegateOfItem, ownerName, type RunSubjectView } from '../views/work-view';
import type { RequestContext } from '../request-context';

async function completion(context: RequestContext, work: WorkItem, row: WorkRow): Promise<Content> {
  const { t } = context;
  if (row.finishedAt)
    return empty(t(`This task is ${row.status}`), link(context, t('Back to the inbox'), '/'));
  if (row.held) return empty(t('This task is on hold'), t('It can be completed once its record is resumed.'));
  if (row.can.claim)
    return empty(t('Nobody has this task yet'), t('Claim it, and you can complete it here.'));
  if (!row.can.complete)
    return empty(
      t('This task is not yours to complete'),
      t('Its owner can, or whoever it is reassigned to.'),
    );
  const target = path`/work/${work.id}/complete`;
  const actions = [];
  for (const name of work.actions) {
    const permitted = await context.can('record.act', { ...aboutWork(work, true), action: name });
    actions.push(
      await actionView(
        context,
        work.subject,
        modelOf(work.subject.constructor).action(name),
        permitted,
        row.isSeat,
      ),
    );
  }
  const schema = await workInput(context, work);
  const plain = {
    path: target,
    label: t(row.lender ? 'Hand back' : 'Complete'),
    input: schema && jsonSchemaOf(schema),
    note: true,
  };
  const needsAction = !row.lender && (row.isSeat || delegateOfItem(work)?.ownerOnly);
  if (actions.length === 0)
    return needsAction
      ? empty(t('No action completes it now'), t('Its actions start in other states.'))
      : form(context, plain);
  return [
    actionForms(context, actions, ({ name }) => ({ path: target, hidden: { action: name } }), {
      opensFirst: true,
    }),
    !needsAction &&
      foldedForm(context, html`<span class="muted">${t('Complete with no action')}</span>`, {
        ...plain,
        style: undefined,
        before: () =>
          html`<p class="hint">
            ${t('The record stays in its state, and this task is in nobody’s inbox any more.')}
          </p>`,
      }),
  ];
}

async function handover(context: RequestContext, work: WorkItem, { can, owner }: WorkRow): Promise<Content> {
  if (!can.reassign && !can.lend) return null;
  const { describer, flow, t } = context;
  const candidates = await flow.work.candidates(work.id, { limit: CANDIDATE_LIMIT });
  const others = candidates.filter((person) => describer.identify(person) !== describer.identify(work.owner));
  const people = await peopleOf(context, others);
  if (people.size === 0)
    return card(t('Hand over'), empty(t('Nobody else can take it'), t('Add someone to its group first.')));
  const to = (verb: 'reassign' | 'lend', summary: string, label = summary): Content =>
    can[verb] &&
    foldedForm(context, summary, {
      path: path`/work/${work.id}/${verb}`,
      label,
      hidden: { from: ownerName(owner) },
      note: true,
      before: (sent) => personControl(context, people, sent?.get('to')),
    });
  return card(t('Hand over'), [
    to('reassign', t(owner ? 'Reassign' : 'Assign')),
    to('lend', t('Lend, and get it back'), t('Lend')),
  ]);
}

function changeForm(context: RequestContext, { id, can }: WorkRow): Content {
  const { t } = context;
  const before = (): Content => html`<p class="hint">${t('What you leave empty stays as it is.')}</p>`;
  const spec = { path: path`/work/${id}/update`, label: t('Change'), input: CHANGES, note: true, before };
  return can.update && foldedForm(context, t('Change priority or deadline'), spec);
}

/** What the task is about, as far as the user may see it. */
interface TaskSubjectContent {
  readonly source: Content;
  readonly details: Content;
  readonly past?: Content;
  readonly holds?: Content;
  readonly votes?: Content;
}

async function ofRecord(
  context: RequestContext,
  { work, byDefault }: FoundWork,
  view: RecordView,
): Promise<TaskSubjectContent> {
  const { subject: record, finishedAt } = work;
  // The record of a finished task may be gone.
  const hasPast = finishedAt === null && (await context.can('record.read', aboutRecord(record, byDefault)));
  const past = hasPast ? await recordPast(context, record) : undefined;
  return {
    source: link(context, `${context.label(view.class)} ${view.id}`, recordPath(view), {
      list: listPathOf(context.here),
    }),
    details: describedFacts(context, view),
    past: past && timeline(context, modelOf(record.constructor), past.timeline),
    holds: holdBanners(context, past?.holds ?? []),
    votes: past?.approvals.map((approval) => approvalCard(context, approval)),
  };
}

async function ofRun(context: RequestContext, { id, fields }: RunSubjectView): Promise<TaskSubjectContent> {
  const run = await context.flow.runs.get(id);
  const mayRead = run && (await context.can('run.read', aboutRun(run)));
  return {
    source: mayRead && link(context, context.t('Its run'), path`/runs/${id}`),
    details: describedFacts(context, {
      fields: fields ?? (mayRead ? (await runView(context, run)).data : {}),
    }),
  };
}

export const taskPage = page({
  path: '/work/:id',
  guard: itemGuard,
  async run(context, found) {
    const { t } = context;
    const { work, byDefault: inInbox } = found;
    const row = await workRow(context, work, inInbox);
    const { subject, openedAt, goalAt, deadlineAt } = row;
    const isRecord = 'class' in subject;
    const { source, details, past, holds, votes } = await (isRecord
      ? ofRecord(context, found, subject)
      : ofRun(context, subject));
    const task = facts([
      [t('Owner'), holder(context, row)],
      [t('Time left'), timeLeft(context, row)],
      [t('Priority'), context.language.number(row.priority)],
      [t('Opened'), time(context, openedAt)],
      [t('Goal'), goalAt && time(context, goalAt)],
      [t('Deadline'), deadlineAt && time(context, deadlineAt)],
    ]);
    const about = details && card(t('Details'), details);
    return {
      title: subject.title,
      section: 'Inbox',
      above: [
        backToList(context, work),
        ' · ',
        t('Task: {name}', { name: context.label(row.delegate) }),
        source && [' · ', source],
      ],
      badges: isRecord && stateBadges(context, subject),
      tools: claimOrRelease(context, row),
      body: [
        holds,
        columns(
          // What a run's step asks about, and how a vote stands, come before the answer.
          [
            !isRecord && about,
            votes,
            card(t(row.isSeat ? 'Your vote' : 'Complete'), await completion(context, work, row)),
            past,
          ],
          [
            card(t('Task'), [task, changeForm(context, row)]),
            isRecord && about,
            await handover(context, work, row),
          ],
          'main',
        ),
      ],
    };
  },
});
