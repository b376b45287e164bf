import { spawnSync } from 'node:child_process';

/** Resolves once `check` stops throwing. */
export async function eventually(check, limit = 20_000) {
  for (const end = Date.now() + limit; ;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }
}

/** A process that has ended but was not reaped does not count. */
export function isRunning(pid) {
  return /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout);
}

export async function openJobs(flow, runId) {
  const { items } = await flow.jobs.list({ status: ['scheduled', 'running', 'failed'], limit: 500 });
  return items.filter(({ subject }) => subject?.id === runId);
}
