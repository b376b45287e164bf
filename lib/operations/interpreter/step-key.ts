import type { Task } from './state';

/** Depends only on where the step is in the run, so every attempt and every worker gets the same. */
export function stepKeyOf(runId: string, epoch: number, { key, role }: Pick<Task, 'key' | 'role'>): string {
  return `${runId}${key.replaceAll('/', '.')}${epoch > 0 ? `~${epoch}` : ''}${role === 'step' ? '' : `.${role}`}`;
}
