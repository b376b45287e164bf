import type { Message } from 'amqplib';
import { InvalidArgument, InvalidStatus } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import type { FlowRuns } from '../../operations/durable/flow-runs';
import type { RunFailure } from '../../operations/durable/run-types';
import { decodeBody } from './content';
import { replyTargetOf } from './correlation';
import type { AmqpInstruction, AmqpMessage, ReceiveOptions } from './types';

function messageOf({ content, fields, properties }: Message): AmqpMessage {
  const { headers = {}, type, messageId, correlationId } = properties as Partial<AmqpMessage>;
  let parsed: { body: unknown } | undefined;
  return {
    get body(): unknown {
      return (parsed ??= { body: decodeBody(content) }).body;
    },
    content,
    exchange: fields.exchange,
    routingKey: fields.routingKey,
    headers,
    type,
    messageId,
    correlationId,
  };
}

/** A reply of type `error` fails its step, whatever shape its JSON has. */
function failureOf(body: unknown): RunFailure {
  const { code, message = body, details } = Object(body) as Record<string, unknown>;
  return {
    code:
      (typeof code === 'string' && code !== '') || typeof code === 'number' ? String(code) : 'error_reply',
    message: typeof message === 'string' ? message : undefined,
    details,
  };
}

/** A run that has ended has no use for a reply or a failure. A signal that it missed is worth a dead letter. */
function unlessEnded(error: unknown): void {
  if (!(error instanceof InvalidStatus)) throw error;
}

function applyInstruction(
  runs: FlowRuns,
  given: AmqpInstruction,
  { messageId }: AmqpMessage,
): Promise<unknown> {
  const instruction = Object(given) as AmqpInstruction;
  const key = (instruction as { key?: string }).key ?? (messageId ? `amqp:${messageId}` : undefined);
  const call = 'tenant' in instruction ? { tenant: instruction.tenant } : {};
  if ('launch' in instruction)
    return runs.launch(instruction.launch as string, instruction.input as object, { ...call, key });
  if ('signal' in instruction)
    return runs.signal(instruction.run, instruction.signal, instruction.payload, { ...call, key });
  if ('fail' in instruction) return runs.fail(instruction.run, instruction.fail, call).catch(unlessEnded);
  throw new InvalidArgument(
    `"route" must give { launch }, { run, signal }, { run, fail } or null, and gave ${describeValue(given)}.`,
  );
}

/** Does what a delivery asks, and resolves once that is committed. */
export async function handleDelivery(
  runs: FlowRuns,
  delivery: Message,
  { queue, route }: ReceiveOptions,
): Promise<void> {
  const message = messageOf(delivery);
  const replyTarget = replyTargetOf(delivery.properties, queue);
  if (replyTarget) {
    const { run, signal } = replyTarget;
    const error = message.type === 'error' ? failureOf(message.body) : undefined;
    await runs
      .signal(run, signal, error ? undefined : message.body, { key: signal, error })
      .catch(unlessEnded);
  } else if (route) {
    const instruction = await route(message);
    if (instruction !== null) await applyInstruction(runs, instruction, message);
  } else {
    throw new InvalidArgument('It has no "correlationId" of a request, and the receiver has no "route".');
  }
}
