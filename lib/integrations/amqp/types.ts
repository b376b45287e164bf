import type { connect, Options } from 'amqplib';
import type { StepContext } from '../../operations/context';
import type { RunFailure } from '../../operations/durable/run-types';
import type { AnyOperation } from '../../operations/is-operation';
import type { TenantCall } from '../../storage/tenancy';
import type { Duration } from '../../time/duration';

/** How to connect to an AMQP broker, and how long to keep trying when the connection is lost. */
export interface AmqpOptions {
  /** An `amqp://` or `amqps://` address, or amqplib's object for one, with its `hostname`. */
  readonly connection: string | Options.Connect;
  /** Passed to amqplib, for TLS. */
  readonly socketOptions?: Parameters<typeof connect>[1];
  /** How long a step keeps trying to reach the broker before it fails. Default: 30 seconds. */
  readonly reconnectFor?: Duration;
}

export type FromContext<Data, T> = T | ((context: StepContext<Data>) => T | PromiseLike<T>);

/** Where a message goes: a `queue`, or an `exchange` with a `routingKey`. */
export interface PublishOptions<Data = Record<string, unknown>> {
  readonly queue?: FromContext<Data, string>;
  readonly exchange?: string;
  readonly routingKey?: FromContext<Data, string>;
  /** Sent as JSON; bytes go as they are. A participant of a YAML definition sends its `with` by default. */
  readonly body?: (context: StepContext<Data>) => unknown;
  readonly headers?: FromContext<Data, Readonly<Record<string, unknown>>>;
  /** The message's `type` property. */
  readonly type?: string;
  /** Fail the step if no queue takes the message. Default: true. */
  readonly mandatory?: boolean;
}

/** The options of a broker's `request`: the message to publish, and where its reply arrives and is kept. */
export interface RequestOptions<
  Data = Record<string, unknown>,
  S = never,
  Into = never,
> extends PublishOptions<Data> {
  /** The queue of a receiver. */
  readonly replyTo: string;
  /** Checks and types the reply. */
  readonly reply?: S;
  /** Keeps the reply whole in this field. Otherwise its fields join the data. */
  readonly into?: Into;
}

/** A delivery, as `route` sees it. */
export interface AmqpMessage {
  /** The content as JSON. Reading it throws if it is not. */
  readonly body: unknown;
  readonly content: Buffer;
  readonly exchange: string;
  readonly routingKey: string;
  readonly headers: Readonly<Record<string, unknown>>;
  readonly type: string | undefined;
  readonly messageId: string | undefined;
  readonly correlationId: string | undefined;
}

/** What a message is to do. A `key` makes a repeat harmless, and is made of the `messageId` by default. */
export type AmqpInstruction = TenantCall &
  (
    | { readonly launch: AnyOperation | string; readonly input?: unknown; readonly key?: string }
    | { readonly run: string; readonly signal: string; readonly payload?: unknown; readonly key?: string }
    | { readonly run: string; readonly fail: RunFailure }
  );

/** Which queue a broker's `receive` consumes, and what each message does. */
export interface ReceiveOptions {
  /** Declared as a durable queue if it is missing. */
  readonly queue: string;
  /** Reads the messages that are no reply to a `request`. `null` drops one. */
  readonly route?: (message: AmqpMessage) => AmqpInstruction | null | PromiseLike<AmqpInstruction | null>;
  /** Default: the queue's name and `.dead`. With `false` a message is rejected, for the queue's own policy. */
  readonly deadLetterQueue?: string | false;
  /** How many messages are under way at once. Default: 1, which keeps their order. */
  readonly concurrency?: number;
}

/** A running consumer of one queue. Call `stop` to end it. */
export interface AmqpReceiver {
  /** Finishes the messages under way, and closes its connection. */
  stop(): Promise<void>;
}
