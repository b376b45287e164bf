import type { HttpProblem } from '../../integrations/http-problem';
import type { RequestContext } from '../request-context';
import { type Content, html } from './html';

const NOTICES = {
  claim: 'Claimed. The task is yours.',
  idle: 'Nothing is on offer to you right now.',
  release: 'Released.',
  reassign: 'Reassigned.',
  lend: 'Lent. The task comes back when they complete it.',
  complete: 'Task completed.',
  act: 'Done. The timeline shows the move.',
  launch: 'Launched. A worker takes it from here.',
  signal: 'Signal sent.',
  pause: 'Paused.',
  resume: 'Resumed.',
  cancel: 'Cancelled.',
  retry: 'Queued for another attempt.',
  save: 'Definition stored.',
};

export type Notice = keyof typeof NOTICES;

const HEADLINES: Readonly<Record<string, string>> = {
  WORK_TAKEN: 'Someone else took this task first.',
  WORK_NOT_OPEN: 'This task is finished already.',
  STALE_STATE: 'Someone else changed this record first. It is shown as it is now.',
  INVALID_INPUT: 'Nothing was changed. Check the form.',
  INVALID_DEFINITION: 'The definition was not stored.',
};

export function noticeOf({ here }: RequestContext): Notice | undefined {
  const key = new URL(`http://host${here}`).searchParams.get('done') ?? '';
  return Object.hasOwn(NOTICES, key) ? (key as Notice) : undefined;
}

function causes({ detail, problems = [], reasons = [] }: HttpProblem): string[] {
  const lines = [
    ...reasons.map(({ message }) => message),
    ...problems.map((problem) => {
      const { path, message = '', line } = problem as typeof problem & { line?: number };
      if (line !== undefined) return `Line ${line}: ${message}`;
      return path && !message.startsWith(path) ? `${path}: ${message}` : message;
    }),
  ];
  return lines.length > 0 ? lines : [detail];
}

/** How the form that was just posted fared. */
export function banner(context: RequestContext): Content {
  const problem = context.rejectedForm?.problem;
  if (problem) {
    return html`<div class="banner bad" role="alert">
      <strong>${HEADLINES[problem.code] ?? 'That did not work.'}</strong>
      <ul>
        ${causes(problem).map((cause) => html`<li>${cause}</li>`)}
      </ul>
    </div>`;
  }
  const notice = noticeOf(context);
  return notice && html`<div class="banner good" role="status">${NOTICES[notice]}</div>`;
}
