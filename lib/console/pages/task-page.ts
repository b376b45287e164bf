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
import { describedFacts, stateBadges } from '../parts/record-bits';
import { time } from '../parts/time';
import { timeline } from '../parts/timeline';
import { claimOrRelease, holder, timeLeft, workRow, type WorkRow } from '../parts/work-bits';
import { path, recordPath } from '../paths';
import { page } from '../routing/define';
import { actionView } from '../views/action-view';
import type { EntityView } from '../views/describer';
import { humanize } from '../views/labels';
import type { RecordView } from '../views/record-view';
import { runView } from '../views/run-view';
import type { Visit } from '../visit';

async function completion(visit: Visit, work: WorkItem, row: WorkRow): Promise<Content> {
  if (row.finishedAt) return empty(`This task is ${row.status}`, link(visit, 'Back to the inbox', '/'));
  if (row.can.claim) return empty('Nobody has this task yet', 'Claim it, and you can complete it here.');
  if (!row.can.complete)
    return empty('This task is not yours to complete', 'Its owner can, or whoever it is reassigned to.');
  const target = path`/work/${work.id}/complete`;
  const actions = [];
  for (const name of work.actions) {
    const permitted = await visit.can('record.act', { ...aboutWork(work, true), action: name });
    actions.push(
      await actionView(visit, work.subject, modelOf(work.subject.constructor).action(name), permitted),
    );
  }
  const schema = await workInput(visit, work);
  const plain = {
    path: target,
    label: row.lender ? 'Hand back' : 'Complete',
    input: schema && jsonSchemaOf(schema),
    note: true,
  };
  if (actions.length === 0) return form(visit, plain);
  return [
    actionForms(visit, actions, ({ name }) => ({ path: target, hidden: { action: name } }), true),
    foldedForm(visit, html`<span class="muted">Complete with no action</span>`, plain),
  ];
}

function personControl(
  visit: Visit,
  people: readonly EntityView[],
  chosen: string | null | undefined,
): Content {
  const id = visit.newId();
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

async function handover(visit: Visit, work: WorkItem, { can }: WorkRow): Promise<Content> {
  if (!can.reassign && !can.lend) return null;
  const { describer, flow } = visit;
  const candidates = await flow.work.candidates(work.id, { limit: CANDIDATE_LIMIT });
  const others = candidates.filter((person) => describer.identify(person) !== describer.identify(work.owner));
  const people = await Promise.all(others.map((person) => describer.entity(person)));
  if (people.length === 0)
    return card('Hand over', empty('Nobody else can take it', 'Add someone to its group first.'));
  people.sort((left, right) => left.title.localeCompare(right.title, 'en', { numeric: true }));
  const to = (verb: 'reassign' | 'lend', summary: string): Content =>
    can[verb] &&
    foldedForm(visit, summary, {
      path: path`/work/${work.id}/${verb}`,
      label: humanize(verb),
      note: true,
      before: (sent) => personControl(visit, people, sent?.get('to')),
    });
  return card('Hand over', [to('reassign', 'Reassign'), to('lend', 'Lend, and get it back')]);
}

/** What the task is about, as far as the user may see it. */
interface Background {
  readonly source: Content;
  readonly details: Content;
  readonly past?: Content;
}

async function ofRecord(visit: Visit, { work, byDefault }: FoundWork, view: RecordView): Promise<Background> {
  const { subject: record, finishedAt } = work;
  // The record of a finished task may be gone.
  const hasPast = finishedAt === null && (await visit.can('record.read', aboutRecord(record, byDefault)));
  return {
    source: link(visit, `${humanize(view.class)} ${view.id}`, recordPath(view)),
    details: describedFacts(visit, view),
    past: hasPast && timeline(visit, modelOf(record.constructor), (await recordPast(visit, record)).timeline),
  };
}

async function ofRun(visit: Visit, id: string): Promise<Background> {
  const run = await visit.flow.runs.get(id);
  if (!run || !(await visit.can('run.read', aboutRun(run)))) return { source: null, details: null };
  const { data } = await runView(visit, run);
  return {
    source: link(visit, 'Its run', path`/runs/${id}`),
    details: describedFacts(visit, { fields: data }),
  };
}

export const taskPage = page({
  path: '/work/:id',
  guard: itemGuard,
  async run(visit, found) {
    const { work, byDefault: inInbox } = found;
    const row = await workRow(visit, work, inInbox);
    const { subject, openedAt, goalAt, deadlineAt } = row;
    const isRecord = 'class' in subject;
    const { source, details, past } = await (isRecord
      ? ofRecord(visit, found, subject)
      : ofRun(visit, subject.id));
    const task = facts([
      ['Owner', holder(row)],
      ['Time left', timeLeft(visit, row)],
      ['Priority', row.priority],
      ['Opened', time(visit, openedAt)],
      ['Goal', goalAt && time(visit, goalAt)],
      ['Deadline', deadlineAt && time(visit, deadlineAt)],
    ]);
    return {
      title: subject.title,
      section: 'Inbox',
      above: [`Task: ${humanize(row.delegate)}`, source && [' · ', source]],
      badges: isRecord && stateBadges(subject),
      tools: claimOrRelease(visit, row),
      body: columns(
        [card('Complete', await completion(visit, work, row)), past],
        [card('Task', task), details && card('Details', details), await handover(visit, work, row)],
        'main',
      ),
    };
  },
});
