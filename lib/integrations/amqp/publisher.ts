import { once, setMaxListeners } from 'node:events';
import { ExternalError } from '../../operations/failure';
import { backOff } from './backoff';
import type { LazyConnection } from './lazy-connection';
import type { OutgoingMessage } from './publish-channel';

/** Sends the messages of steps, again if the connection is lost before the broker confirms. */
export class Publisher {
  private readonly sending = new Set<Promise<unknown>>();
  private readonly closing = new AbortController();

  constructor(
    private readonly lazyConnection: LazyConnection,
    private readonly reconnectFor: number,
  ) {
    setMaxListeners(0, this.closing.signal);
  }

  async publish(message: OutgoingMessage, signal: AbortSignal): Promise<void> {
    if (this.closing.signal.aborted) throw new ExternalError('publish_failed', 'The AMQP broker was closed.');
    const sent = this.keepTrying(message, signal);
    // A broker that is short of memory or disk holds its confirms back, and `close` need not outwait the step.
    const over = Promise.race([sent, once(signal, 'abort')]).catch(() => undefined);
    this.sending.add(over);
    await sent.finally(() => this.sending.delete(over));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.all(this.sending);
    await this.lazyConnection.close();
  }

  private async keepTrying(message: OutgoingMessage, signal: AbortSignal): Promise<void> {
    const deadline = performance.now() + this.reconnectFor;
    const { replyTo } = message.properties;
    for (let tries = 0; ; tries++) {
      try {
        // The reply may come before any receiver has started, and the queue may be gone since the last request.
        if (replyTo !== undefined) await this.lazyConnection.ensureQueue(replyTo);
        return await this.lazyConnection.publish(message, signal);
      } catch (error) {
        if (error instanceof ExternalError) throw error;
        if (performance.now() < deadline) await backOff(tries, this.closing.signal);
        signal.throwIfAborted();
        if (performance.now() >= deadline || this.closing.signal.aborted) {
          throw new ExternalError('publish_failed', `The broker cannot be reached: ${causeOf(error)}`);
        }
      }
    }
  }
}

/** Where a host has several addresses, the error of connecting has a code and no message. */
function causeOf(error: unknown): string {
  const { message, code } = error as Error & { code?: string };
  return message || String(code);
}
