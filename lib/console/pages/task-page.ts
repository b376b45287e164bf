import { modelOf } from '../../mixin/model';
import type { WorkItem } from '../../workchart/item';
import { aboutRecord } from '../api/record-access';
import { recordPast } from '../api/record-reads';
import { aboutRun } from '../api/run-access';
import { aboutWork, type FoundWork, itemGuard } from '../api/work-access';
import { workInput } from '../api/work-input';
import { CANDIDATE_LIMIT } from '../api/work-routes';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { actionForms } from '../parts/action-forms';
import { card, columns, empty, facts, link } from '../parts/blocks';
import { labelled } from '../parts/controls';
import { foldedForm, form } from '../parts/form';
import { attributes, type Content, html } from '../parts/html';
import { describedFacts, stateBadges } from '../parts/record-parts';
import { time } from '../parts/time';
import { timeline } from '../parts/timeline';
import { claimOrRelease, holder, timeLeft, workRow, type WorkRow } from '../parts/work-parts';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { actionView } from '../views/action-view';
import type { EntityView } from '../views/describer';
import { humanize } from '../views/labels';
import type { RecordView } from '../views/record-view';
import { runView } from '../views/run-view';
import type { RequestContext } from '../request-context';

async function completion(context: RequestContext, work: WorkItem, row: WorkRow): Promise<Content> {
  if (row.finishedAt) return empty(`This task is ${row.status}`, link(context, 'Back to the inbox', '/'));
  if (row.can.claim) return empty('Nobody has this task yet', 'Claim it, and you can complete it here.');
  if (!row.can.complete)
    return empty('This task is not yours to complete', 'Its owner can, or whoever it is reassigned to.');
  const target = path`/work/${work.id}/complete`;
  const actions = [];
  for (const name of work.actions) {
    const permitted = await context.can('record.act', { ...aboutWork(work, true), action: name });
    actions.push(
      await actionView(context, work.subject, modelOf(work.subject.constructor).action(name), permitted),
    );
  }
  const schema = await workInput(context, work);
  const plain = {
    path: target,
    label: row.lender ? 'Hand back' : 'Complete',
    input: schema && jsonSchemaOf(schema),
    note: true,
  };
  if (actions.length === 0) return form(context, plain);
  return [
    actionForms(context, actions, ({ name }) => ({ path: target, hidden: { action: name } }), true),
    foldedForm(context, html`<span class="muted">Complete with no action</span>`, plain),
  ];
}

function personControl(
  context: RequestContext,
  people: readonly EntityView[],
  chosen: string | null | undefined,
): Content {
  const id = context.newId();
  const options = people.map((person) => {
    const value = `${person.class}:${person.id}`;
    return html`<option ${attributes({ value, selected: value === chosen })}>${person.title}</option>`;
  });
  if (people.length < CANDIDATE_LIMIT - 1) {
    return labelled(
      id,
      'To',
      html`<select id="${id}" name="to" required>
        <option value="">Choose…</option>
        ${options}
      </select>`,
    );
  }
  return labelled(
    id,
    'To',
    html`<input id="${id}" name="to" list="${id}-people" value="${chosen}" required /><datalist
        id="${id}-people"
      >
        ${options}
      </datalist>`,
    html`<p class="hint">Pick one of the first ${CANDIDATE_LIMIT} people, or type anyone’s id.</p>`,
  );
}

async function handover(context: RequestContext, work: WorkItem, { can }: WorkRow): Promise<Content> {
  if (!can.reassign && !can.lend) return null;
  const { describer, flow } = context;
  const candidates = await flow.work.candidates(work.id, { limit: CANDIDATE_LIMIT });
  const others = candidates.filter((person) => describer.identify(person) !== describer.identify(work.owner));
  const people = await Promise.all(others.map((person) => describer.entity(person)));
  if (people.length === 0)
    return card('Hand over', empty('Nobody else can take it', 'Add someone to its group first.'));
  people.sort((left, right) => left.title.localeCompare(right.title, 'en', { numeric: true }));
  const to = (verb: 'reassign' | 'lend', summary: string): Content =>
    can[verb] &&
    foldedForm(context, summary, {
      path: path`/work/${work.id}/${verb}`,
      label: humanize(verb),
      note: true,
      before: (sent) => personControl(context, people, sent?.get('to')),
    });
  return card('Hand over', [to('reassign', 'Reassign'), to('lend', 'Lend, and get it back')]);
}

/** What the task is about, as far as the user may see it. */
interface TaskSubjectContent {
  readonly source: Content;
  readonly details: Content;
  readonly past?: Content;
}

async function ofRecord(
  context: RequestContext,
  { work, byDefault }: FoundWork,
  view: RecordView,
): Promise<TaskSubjectContent> {
  const { subject: record, finishedAt } = work;
  // The record of a finished task may be gone.
  const hasPast = finishedAt === null && (await context.can('record.read', aboutRecord(record, byDefault)));
  return {
    source: link(context, `${humanize(view.class)} ${view.id}`, recordPath(view)),
    details: describedFacts(context, view),
    past:
      hasPast && timeline(context, modelOf(record.constructor), (await recordPast(context, record)).timeline),
  };
}

async function ofRun(context: RequestContext, id: string): Promise<TaskSubjectContent> {
  const run = await context.flow.runs.get(id);
  if (!run || !(await context.can('run.read', aboutRun(run)))) return { source: null, details: null };
  const { data } = await runView(context, run);
  return {
    source: link(context, 'Its run', path`/runs/${id}`),
    details: describedFacts(context, { fields: data }),
  };
}

export const taskPage = page({
  path: '/work/:id',
  guard: itemGuard,
  async run(context, found) {
    const { work, byDefault: inInbox } = found;
    const row = await workRow(context, work, inInbox);
    const { subject, openedAt, goalAt, deadlineAt } = row;
    const isRecord = 'class' in subject;
    const { source, details, past } = await (isRecord
      ? ofRecord(context, found, subject)
      : ofRun(context, subject.id));
    const task = facts([
      ['Owner', holder(row)],
      ['Time left', timeLeft(context, row)],
      ['Priority', row.priority],
      ['Opened', time(context, openedAt)],
      ['Goal', goalAt && time(context, goalAt)],
      ['Deadline', deadlineAt && time(context, deadlineAt)],
    ]);
    return {
      title: subject.title,
      section: 'Inbox',
      above: [`Task: ${humanize(row.delegate)}`, source && [' · ', source]],
      badges: isRecord && stateBadges(subject),
      tools: claimOrRelease(context, row),
      body: columns(
        [card('Complete', await completion(context, work, row)), past],
        [card('Task', task), details && card('Details', details), await handover(context, work, row)],
        'main',
      ),
    };
  },
});
