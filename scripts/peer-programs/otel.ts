import assert from 'node:assert/strict';
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { instrumentFlowchart } from 'typeorm-flowchart/otel';
import { paidOrder, runWithFlow } from './orders.js';

runWithFlow(async () => {
  const exporter = new InMemorySpanExporter();
  const processor = new SimpleSpanProcessor(exporter);
  // Version 2 of the SDK takes a processor as an option, and version 1 through a method.
  const tracerProvider = new BasicTracerProvider({ spanProcessors: [processor] } as object);
  (tracerProvider as { addSpanProcessor?(processor: unknown): void }).addSpanProcessor?.(processor);
  instrumentFlowchart({ tracerProvider });

  await paidOrder();
  await processor.forceFlush();
  assert.match(
    exporter
      .getFinishedSpans()
      .map(({ name }) => name)
      .join(),
    /pay/,
  );
});
