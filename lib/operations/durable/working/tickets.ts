/*
 * The ticket of a task or a timer is the id of its job. Where one job carries several steps in a row, the
 * later tickets add a suffix to that id, so that an outcome is never taken for another step's.
 */
import { openWaits, type RunState, type Task, type Timer } from '../../interpreter/state';

export const jobOf = (ticket: string): string => ticket.slice(0, 36);

export const carriedTicket = (jobId: string, revision: number): string => `${jobId}+${revision}`;

export function waitOfJob(state: RunState, jobId: string): Task | Timer | undefined {
  return openWaits(state).find(
    (wait): wait is Task | Timer =>
      (wait.type === 'task' || wait.type === 'timer') && jobOf(wait.ticket) === jobId,
  );
}
