import type { Command } from 'commander';
import type { Job, JobFilter } from '../../jobs/job-types';
import { findSubject } from '../application/records';
import { answer } from '../application/use-flow';
import { choice, listCommand, tenantOption, type TenantOptions, wholeNumber } from '../options';
import { type Columns, counted, printLine, printPage } from '../output/print';
import { stopSignal } from '../stop-signal';

const STATUSES = ['scheduled', 'running', 'completed', 'skipped', 'failed', 'cancelled'];

export const jobSubject = ({ subject }: Job): string => (subject ? `${subject.type}:${subject.id}` : '');

const COLUMNS: Columns<Job> = {
  ID: ({ id }) => id,
  KIND: ({ kind }) => kind,
  NAME: ({ name }) => name,
  SUBJECT: jobSubject,
  STATUS: ({ status }) => status,
  DUE: ({ runAt }) => runAt,
  ATTEMPTS: ({ attempts }) => attempts,
  PROBLEM: ({ error, reasons }) => error ?? reasons.map(({ message }) => message).join('; '),
};

function addRunDue(jobs: Command): void {
  jobs
    .command('run-due')
    .description('run what is due and exit, as from cron')
    .option('--limit <number>', 'stop after this many', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .option('--concurrency <number>', 'how many run at once', wholeNumber(1, 1000))
    .action((options: { limit?: number; concurrency?: number }, command: Command) =>
      answer(
        command,
        async (flow) => {
          const stopping = new AbortController();
          void stopSignal().then(() => stopping.abort());
          let failed = 0;
          flow.on('job', ({ status, error }) => {
            if (error !== null && (status === 'failed' || status === 'scheduled')) failed++;
          });
          const attempts = await flow.jobs.runDue({ ...options, signal: stopping.signal });
          if (failed > 0) process.exitCode = 1;
          return { attempts, failed };
        },
        ({ attempts, failed }) =>
          printLine(`Ran ${counted(attempts, 'job')}${failed > 0 ? `, of which ${failed} failed` : ''}.`),
      ),
    );
}

export function addJobs(program: Command): void {
  const jobs = program.command('jobs').description('list, retry and cancel jobs, or run those that are due');
  listCommand(jobs, 'list jobs, oldest first')
    .addOption(choice('--status <status...>', 'default: scheduled, running and failed', STATUSES))
    .option('--kind <kind>', 'such as timer, background or escalation')
    .option('--entity <subject>', 'a class or a record: Order, Order:17')
    .addOption(tenantOption())
    .action((options: Omit<JobFilter, 'entity'> & { entity?: string }, command: Command) =>
      answer(
        command,
        async (flow) =>
          flow.jobs.list({
            status: ['scheduled', 'running', 'failed'],
            ...options,
            entity: await findSubject(flow, options.entity),
          }),
        (page) => printPage(page, COLUMNS, 'No jobs.'),
      ),
    );
  for (const [verb, description] of [
    ['retry', 'make a failed job due now'],
    ['cancel', 'cancel a scheduled, running or failed job'],
  ] as const) {
    jobs
      .command(`${verb} <id>`)
      .description(description)
      .addOption(tenantOption())
      .action((id: string, options: TenantOptions, command: Command) =>
        answer(
          command,
          (flow) => flow.jobs[verb](id, options),
          ({ status }) => printLine(`Job ${id} is ${status}.`),
        ),
      );
  }
  addRunDue(jobs);
}
