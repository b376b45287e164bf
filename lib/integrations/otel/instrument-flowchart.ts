import { AsyncLocalStorage } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import {
  type Context,
  context,
  diag,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
  type Tracer,
  type TracerProvider,
} from '@opentelemetry/api';
import { enclosures } from '../../flowchart/traced';
import { SPAN_MAPPINGS, type SpanMapping } from './span-mappings';

/** The options of `instrumentFlowchart`. With no `tracerProvider`, it uses the global one. */
export interface InstrumentOptions {
  /** Default: the global one. */
  readonly tracerProvider?: TracerProvider;
}

/** Keeps our spans nested where the application has registered no context manager. */
const ownContext = new AsyncLocalStorage<Context>();

function parentContext(): Context {
  const active = context.active();
  return trace.getSpan(active) ? active : (ownContext.getStore() ?? active);
}

function recordError(span: Span, error: unknown): void {
  const { code, name, message } = Object(error) as Partial<Error> & { code?: unknown };
  const text = message ?? String(error);
  span.setAttribute('error.type', typeof code === 'string' ? code : (name ?? '_OTHER'));
  span.recordException(message === undefined ? text : (error as Error));
  span.setStatus({ code: SpanStatusCode.ERROR, message: text });
}

/** What a subscriber throws would be an uncaught exception. */
function guarded(listener: (message: object) => void): (message: unknown) => void {
  return (message) => {
    try {
      listener(message as object);
    } catch (error) {
      diag.error('typeorm-flowchart could not record a span', error);
    }
  };
}

function subscribe(tracer: Tracer, mapping: SpanMapping): () => void {
  const channel = tracingChannel(mapping.channel);
  const open = new Map<object, Span>();
  let stopped = false;

  const start = guarded((message) => {
    const parent = parentContext();
    const { name, attributes } = mapping.begin(message as never);
    const kind = mapping.root ? SpanKind.CONSUMER : SpanKind.INTERNAL;
    const span = tracer.startSpan(name, { attributes, kind, root: mapping.root }, parent);
    const inside = trace.setSpan(parent, span);
    open.set(message, span);
    enclosures.set(message, (work) => ownContext.run(inside, () => context.with(inside, work)));
  });
  const finish = guarded((message) => {
    const span = open.get(message);
    if (!span) return;
    open.delete(message);
    releaseIfDone();
    if ('error' in message) recordError(span, message.error);
    else span.setAttributes(mapping.end?.(message as never) ?? {});
    span.end();
  });
  const releaseIfDone = (): void => {
    if (!stopped || open.size > 0) return;
    channel.error.unsubscribe(finish);
    channel.asyncEnd.unsubscribe(finish);
  };

  channel.start.subscribe(start);
  channel.error.subscribe(finish);
  channel.asyncEnd.subscribe(finish);
  return () => {
    stopped = true;
    channel.start.unsubscribe(start);
    releaseIfDone();
  };
}

let stopCurrent: (() => void) | undefined;

/**
 * Makes spans of this process's saved transitions, jobs and steps, and returns the way to stop. A second call
 * takes the place of the first.
 *
 * @example
 * sdk.start();
 * instrumentFlowchart();
 */
export function instrumentFlowchart({ tracerProvider }: InstrumentOptions = {}): () => void {
  const tracer = (tracerProvider ?? trace).getTracer('typeorm-flowchart');
  stopCurrent?.();
  const stops = SPAN_MAPPINGS.map((mapping) => subscribe(tracer, mapping));
  return (stopCurrent = () => stops.forEach((stop) => stop()));
}
