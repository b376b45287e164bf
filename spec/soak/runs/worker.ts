import type { DataSourceOptions } from 'typeorm';
import { connect } from '../harness/database';
import { runChild } from '../harness/run-child';
import { fanOut, Mark } from './fan-out';

export type Report = 'ready' | { error: string };

runChild<DataSourceOptions, Report>(async (options, { stopped, report }) => {
  const onError = (error: unknown): void => report({ error: String(error) });
  const flow = await connect(options, [Mark], { operations: [fanOut], onError });
  const worker = flow.startWorker({ concurrency: 6, pollInterval: 100, lease: '3s' });
  report('ready');
  await stopped;
  await worker.stop();
});
