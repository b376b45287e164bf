import type { Reason } from '../../errors';
import type { HttpProblem } from '../../integrations/http-problem';
import type { RejectedForm, RequestContext } from '../request-context';
import { queryOf } from '../routing/return-path';
import { card } from './blocks';
import { type Content, html } from './html';
import { typedControls } from './typed-text';

const NOTICES = {
  claim: 'Claimed. The task is yours.',
  idle: 'Nothing is on offer to you right now.',
  release: 'Released.',
  reassign: 'Reassigned.',
  lend: 'Lent. The task comes back when they complete it.',
  open: 'Assigned. The task is open.',
  complete: 'Task completed.',
  vote: 'Your vote is counted.',
  update: 'The task is changed.',
  handBack: 'Handed back. The task stays open with whoever lent it.',
  batch: '{done} of {count} done.',
  unticked: 'Nothing was changed. Tick the tasks first.',
  act: 'Done. The timeline shows the move.',
  launch: 'Launched. A worker takes it from here.',
  keyTaken: 'Nothing was launched: this run has that key already.',
  signal: 'Signal sent.',
  signalKept: 'No step is taking this signal now. It is kept until one does.',
  pause: 'Paused.',
  resume: 'Resumed.',
  cancel: 'Cancelled.',
  cancelling: 'Cancelling. A worker stops the run and undoes its steps.',
  retry: 'Queued for another attempt.',
  save: 'Definition stored.',
  saveHidden: 'The definition is stored, but launches run the operation of this name that is in code.',
};

export type Notice = keyof typeof NOTICES;

/** These tell that less happened than was asked for. */
const WARNINGS: readonly Notice[] = ['idle', 'unticked', 'keyTaken', 'signalKept', 'saveHidden'];

/** How one item of a batch fared. */
export interface ItemResult {
  readonly title: string;
  readonly isDone: boolean;
  readonly text: string;
}

/** What to tell whoever posted a form, and where, if not on the page that it was on. */
export interface Outcome {
  readonly notice: Notice;
  readonly path?: string;
  readonly results?: readonly ItemResult[];
}

/** These stand in for the library's messages, which are for developers and name ids, classes and options. */
const REASONS: Readonly<Record<string, string>> = {
  WORK_TAKEN: 'Someone else took this task first.',
  WORK_NOT_OPEN: 'This task is finished already.',
  WORK_FORBIDDEN: 'The rules of this task do not allow that for this person.',
  INVALID_WORK_OWNER: 'That person cannot own this task. Choose someone else.',
  STALE_STATE: 'Someone else changed this record first. It is shown as it is now.',
  INVALID_TRANSITION: 'This record has moved on, and that action is not possible now.',
  INVALID_STATUS: 'That is not possible in the status that it has now.',
  TRANSITION_IN_PROGRESS: 'Someone else was changing this at the same moment. Try again.',
  TRANSACTION_CONFLICT: 'Someone else was changing this at the same moment. Try again.',
  FORBIDDEN: 'You lack the permission for it.',
  NOT_FOUND: 'It does not exist any more.',
  UNAUTHENTICATED: 'Your sign-in has expired, so nothing was changed.',
};

/** The same for the library's reasons against an action. */
const REFUSALS: Readonly<Record<string, string>> = {
  NOT_OWNER: 'Only the owner of its task may do this.',
  WORK_NOT_DONE: 'It waits for tasks that are not done yet.',
  VOTE_OPEN: 'The vote decides this, and it is still open.',
};

/** What the library says for a condition that gives no reason, with the names that the code has. */
const UNMET = /^(?:The condition "(.+)"|A condition) of ".+" is not met$/;

const HEADLINES: Readonly<Record<string, string>> = {
  INVALID_INPUT: 'Nothing was changed. Check the form.',
  INVALID_DEFINITION: 'The definition has faults.',
};

export function noticeOf({ here }: RequestContext): Notice | undefined {
  const key = queryOf(here).get('done') ?? '';
  return Object.hasOwn(NOTICES, key) ? (key as Notice) : undefined;
}

export const noticeText = ({ t }: RequestContext, notice: Notice): string => t(NOTICES[notice]);

/** Why a post failed, in one sentence. */
export const reasonOf = ({ t }: RequestContext, { code, detail }: HttpProblem): string =>
  t(REASONS[code] ?? detail);

export const refusalOf = ({ t }: RequestContext, { code, message }: Reason): string =>
  t(Object.hasOwn(REFUSALS, code) ? (REFUSALS[code] as string) : message);

function causes(context: RequestContext, { problem, labels }: RejectedForm): string[] {
  const { t } = context;
  const faults = (problem.problems ?? []).map((fault) => {
    const { path, message = '', line } = fault as typeof fault & { line?: number };
    if (line !== undefined) return t('Line {line}: {message}', { line: String(line), message });
    if (!path) return t(message);
    const parts = path.split('.');
    const label = labels?.get(path) ?? parts.map(context.label).join(': ');
    // The messages of class-validator begin with the name of the property.
    const [name, text] = [`${parts.at(-1)} `, t(message)];
    return text.startsWith(name) ? `${label} ${text.slice(name.length)}` : `${label}: ${text}`;
  });
  const refusals = (problem.reasons ?? []).map((reason) => {
    const unmet = UNMET.exec(reason.message);
    if (!unmet) return refusalOf(context, reason);
    return unmet[1]
      ? t('The condition "{name}" is not met.', { name: context.label(unmet[1]) })
      : t('A condition is not met.');
  });
  return [...refusals, ...faults];
}

const lines = (all: readonly Content[]): Content =>
  all.length > 0 &&
  html`<ul>
    ${all.map((line) => html`<li>${line}</li>`)}
  </ul>`;

function failure(context: RequestContext, rejected: RejectedForm): Content {
  const { t } = context;
  const { problem, form, labels } = rejected;
  const found = causes(context, rejected);
  const headline =
    found.length > 0 ? t(HEADLINES[problem.code] ?? 'That did not work.') : reasonOf(context, problem);
  const typed = labels ? [] : typedControls(context, form);
  return html`<div class="banner bad" role="alert"><strong>${headline}</strong>${lines(found)}</div>
    ${typed.length > 0 && html`<div class="kept">${card(t('What you typed'), html`<div class="filled">${typed}</div>`, t('Not saved'))}</div>`}`;
}

async function batchResults(context: RequestContext): Promise<Content> {
  const key = queryOf(context.here).get('results') ?? '';
  const results = await context.app.requests.recall<ItemResult[]>(context.identity, key);
  if (!results) return null;
  const done = results.filter(({ isDone }) => isDone).length;
  return html`<div class="banner ${done < results.length ? 'warn' : 'good'}" role="status">
    <strong>${context.t(NOTICES.batch, { done, count: results.length })}</strong>
    ${lines(results.map(({ title, text }) => `${title}: ${text}`))}
  </div>`;
}

/** How the form that was just posted fared. The page's body must be made first, as it may show that form. */
export async function banner(context: RequestContext): Promise<Content> {
  if (context.rejectedForm) return failure(context, context.rejectedForm);
  const notice = noticeOf(context);
  if (notice === 'batch') return await batchResults(context);
  if (!notice) return null;
  const tone = WARNINGS.includes(notice) ? 'warn' : 'good';
  return html`<div class="banner notice ${tone}" role="status">${noticeText(context, notice)}</div>`;
}
