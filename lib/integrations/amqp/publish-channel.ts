import { type ConfirmChannel, IllegalOperationError, type Options } from 'amqplib';
import { ExternalError } from '../../operations/failure';

export interface OutgoingMessage {
  readonly exchange: string;
  readonly routingKey: string;
  readonly content: Buffer;
  readonly properties: Options.Publish;
}

/** The broker's own "no" has a numeric code, where a socket's error has a word. */
export function refusalOf(error: unknown): ExternalError | undefined {
  const { code, message } = (error ?? {}) as { code?: unknown; message?: string };
  return typeof code === 'number' && code >= 400
    ? new ExternalError('publish_failed', `The broker refused: ${message}`)
    : undefined;
}

function unroutable({ exchange, routingKey }: OutgoingMessage): ExternalError {
  const cause =
    exchange === ''
      ? `There is no queue "${routingKey}". Declare it first.`
      : `No queue is bound to "${exchange}" for "${routingKey}". Bind one, or set "mandatory: false".`;
  return new ExternalError('unroutable', cause);
}

/**
 * A channel that publishes one message at a time, with a confirm. It rejects an `ExternalError` for a refusal, and another
 * error when the connection is lost.
 */
export class PublishChannel {
  closed = false;
  private refusal: ExternalError | undefined;
  private returns = 0;

  constructor(readonly channel: ConfirmChannel) {
    channel.on('error', (error) => (this.refusal = refusalOf(error)));
    channel.on('close', () => (this.closed = true));
    // The broker returns an unroutable message before it confirms that message.
    channel.on('return', () => this.returns++);
  }

  async publish(message: OutgoingMessage): Promise<void> {
    const { returns } = this;
    const unconfirmed = await this.send(message);
    if (unconfirmed && this.closed)
      throw this.refusal ?? new Error('The connection was lost before the confirm.');
    if (unconfirmed)
      throw new ExternalError('publish_failed', 'The broker did not take the message. Is its queue full?');
    if (this.returns > returns) throw unroutable(message);
  }

  private send({ exchange, routingKey, content, properties }: OutgoingMessage): Promise<unknown> {
    return new Promise((resolve) => {
      try {
        this.channel.publish(exchange, routingKey, content, properties, resolve);
      } catch (error) {
        if (error instanceof IllegalOperationError) throw error;
        throw new ExternalError(
          'publish_failed',
          `The message cannot be encoded: ${(error as Error).message}`,
        );
      }
    });
  }
}
