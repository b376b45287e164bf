import type { MessageProperties } from 'amqplib';
import { replySignal } from '../../operations/interpreter/nodes/message';

const PREFIX = 'flowchart:';
const RUN_ID_LENGTH = 36;

export const correlationIdOf = (stepKey: string): string => PREFIX + stepKey;

/** The step that a delivery answers. One that asks for an answer elsewhere is another application's request. */
export function replyTargetOf(
  properties: MessageProperties,
  queue: string,
): { run: string; signal: string } | undefined {
  const { correlationId, replyTo = queue } = properties as { correlationId?: string; replyTo?: string };
  if (!correlationId?.startsWith(PREFIX) || (replyTo !== queue && replyTo !== '')) return undefined;
  const stepKey = correlationId.slice(PREFIX.length);
  const run = stepKey.slice(0, RUN_ID_LENGTH);
  return { run, signal: replySignal(run, stepKey) };
}
