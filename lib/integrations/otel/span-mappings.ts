import type { Attributes } from '@opentelemetry/api';
import type { JobTrace } from '../../jobs/job-types';
import type { Fields } from '../../mixin/entity-state';
import type { TransitionTrace } from '../../storage/saving/trace-transition';

/** How the messages of one channel become a span. Users' data stays out of it. */
export interface SpanMapping {
  readonly channel: string;
  /** It begins a trace: a worker's context is only that of whatever last woke it. */
  readonly root?: boolean;
  begin(trace: never): { name: string; attributes: Attributes };
  end?(trace: never): Attributes;
}

interface StepTrace {
  readonly operation: string;
  readonly step: string;
  readonly runId: string;
  readonly attempt: number;
  readonly role: string;
}

const transition: SpanMapping = {
  channel: 'typeorm-flowchart:transition',
  begin: ({ className, chart, action, from }: TransitionTrace) => ({
    name: `transition ${className}.${action}`,
    attributes: {
      'flowchart.class': className,
      ...(chart !== null && { 'flowchart.chart': chart }),
      'flowchart.action': action,
      'flowchart.from': String(from),
    },
  }),
  end: ({ entity, stateColumn, result }: TransitionTrace & { result: boolean }) => ({
    'flowchart.moved': result,
    ...(result && { 'flowchart.to': String((entity as Fields)[stateColumn]) }),
  }),
};

const job: SpanMapping = {
  channel: 'typeorm-flowchart:job',
  root: true,
  begin: ({ id, kind, name, subject, attempt }: JobTrace) => ({
    name: `job ${kind}`,
    attributes: {
      'flowchart.job.id': id,
      'flowchart.job.kind': kind,
      'flowchart.job.name': name,
      'flowchart.attempt': attempt,
      ...(subject && { 'flowchart.subject.type': subject.type, 'flowchart.subject.id': subject.id }),
    },
  }),
  end: ({ result }: JobTrace) => ({ 'flowchart.job.result': result }),
};

const step: SpanMapping = {
  channel: 'typeorm-flowchart:step',
  begin: ({ operation, step, runId, attempt, role }: StepTrace) => ({
    name: `${role} ${operation}.${step}`,
    attributes: {
      'flowchart.operation': operation,
      'flowchart.step': step,
      'flowchart.run.id': runId,
      'flowchart.attempt': attempt,
    },
  }),
};

export const SPAN_MAPPINGS = [transition, job, step];
