import { CANDIDATE_LIMIT } from '../api/work-routes';
import type { RequestContext } from '../request-context';
import { ownerName } from '../views/work-view';
import { postInputs } from './form';
import { attributes, type Content, html } from './html';
import { peopleOf, personInput } from './person-control';
import type { WorkRow } from './work-parts';

const FORM_ID = 'batch';
/** Each group costs a query for its members. */
const MOST_GROUPS = 5;

export const canTick = ({ can }: WorkRow): boolean => can.claim || can.release || can.reassign;

/** It belongs to the form by its id, since the rows have forms of their own. It holds the owner that the user saw. */
export function tickBox({ t, rejectedForm }: RequestContext, row: WorkRow): Content {
  const value = `${row.id}@${ownerName(row.owner)}`;
  const checked = rejectedForm?.form.getAll('items').includes(value);
  const label = t('Tick: {title}', { title: row.subject.title });
  return (
    canTick(row) &&
    html`<input
      ${attributes({ type: 'checkbox', form: FORM_ID, name: 'items', value, checked, 'aria-label': label })}
    />`
  );
}

async function reassignControls(context: RequestContext, rows: readonly WorkRow[]): Promise<Content> {
  const oneOfEachGroup = new Map(rows.filter(({ can }) => can.reassign).map(({ group, id }) => [group, id]));
  const candidates = [];
  for (const id of [...oneOfEachGroup.values()].slice(0, MOST_GROUPS)) {
    candidates.push(...(await context.flow.work.candidates(id, { limit: CANDIDATE_LIMIT })));
  }
  if (candidates.length === 0) return null;
  const id = context.newId();
  return html`<div class="inline filters">
    <label for="${id}">${context.t('To')}</label
    >${personInput(context, id, await peopleOf(context, candidates), undefined)}
    <button formaction="${context.href('/work/reassign')}">${context.t('Reassign ticked')}</button>
  </div>`;
}

/** What can be done with the ticked rows. */
export async function batchForm(context: RequestContext, rows: readonly WorkRow[]): Promise<Content> {
  if (!rows.some(canTick)) return null;
  const { t } = context;
  const to = (verb: 'claim' | 'release', label: string): Content =>
    rows.some(({ can }) => can[verb]) &&
    html`<button formaction="${context.href(`/work/${verb}`)}" formnovalidate>${label}</button>`;
  // Enter in a control presses a form's first button. A disabled one keeps it from doing what was not chosen.
  return html`<form id="${FORM_ID}" method="post" class="batch spread">
    ${postInputs(context)}<input type="submit" disabled hidden />
    <div class="buttons">
      <button type="button" data-tick-all hidden>${t('Tick all')}</button>
      ${to('claim', t('Claim ticked'))}${to('release', t('Release ticked'))}
    </div>
    ${await reassignControls(context, rows)}
  </form>`;
}
