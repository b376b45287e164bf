import type { Command } from 'commander';
import type { Job } from '../../jobs/job-types';
import type { WorkerOptions } from '../../jobs/worker-types';
import { useFlow } from '../application/use-flow';
import { duration, globalsOf, wholeNumber } from '../options';
import { printJson, printLine, printNote } from '../output/print';
import { stopSignal } from '../stop-signal';
import { jobSubject } from './jobs';

function logJob(job: Job, json: boolean | undefined): void {
  const retrying = job.status === 'scheduled' && job.error !== null;
  if (!retrying && (job.status === 'scheduled' || job.status === 'running')) return;
  if (json) return printJson(job, 0);
  const error = retrying || job.status === 'failed' ? job.error : '';
  const parts = [
    new Date().toISOString(),
    retrying ? 'retrying' : job.status,
    job.kind,
    job.name,
    jobSubject(job),
    error,
  ];
  printLine(parts.join(' '));
}

export function addWorker(program: Command): void {
  program
    .command('worker')
    .description('run timers, escalations, background hooks and steps until it is stopped')
    .option('--concurrency <number>', 'how many jobs run at once', wholeNumber(1, 1000))
    .option('--poll-interval <duration>', 'how long an idle worker waits between looks', duration)
    .option('--lease <duration>', 'how long after this worker falls silent others take its jobs', duration)
    .action((options: WorkerOptions, command: Command) =>
      useFlow(command, async (flow) => {
        const stopped = stopSignal();
        flow.on('job', (job) => logJob(job, globalsOf(command).json));
        const worker = flow.startWorker(options);
        printNote('The worker has started.');
        await stopped;
        printNote('Finishing the jobs that are running. Another signal stops at once.');
        await worker.stop();
        printNote('The worker has stopped.');
      }),
    );
}
