import type { Message, Options } from 'amqplib';
import { ExternalError } from '../../operations/failure';
import type { LazyConnection } from './lazy-connection';

const MAX_REASON_LENGTH = 1000;

/** Copies a delivery to a queue, with the reason in a header, and resolves once the broker has it. */
export async function deadLetter(
  lazyConnection: LazyConnection,
  queue: string,
  delivery: Message,
  reason: string,
): Promise<void> {
  // The copy must not expire, claim its sender's login, or go to the queues that CC names.
  const kept = { ...delivery.properties, expiration: undefined, userId: undefined };
  const { CC: _cc, BCC: _bcc, ...theirs } = kept.headers ?? {};
  const ours = {
    'x-flowchart-error': reason.slice(0, MAX_REASON_LENGTH),
    'x-flowchart-exchange': delivery.fields.exchange,
    'x-flowchart-routing-key': delivery.fields.routingKey,
  };
  const send = (properties: Options.Publish): Promise<void> =>
    lazyConnection.publish({
      exchange: '',
      routingKey: queue,
      content: delivery.content,
      properties: { ...properties, persistent: true, mandatory: true },
    });

  await lazyConnection.ensureQueue(queue);
  await send({ ...kept, headers: { ...theirs, ...ours } }).catch((error: unknown) => {
    if (!(error instanceof ExternalError)) throw error;
    // amqplib reads some properties that it cannot write, such as very large headers.
    return send({ headers: ours });
  });
}
