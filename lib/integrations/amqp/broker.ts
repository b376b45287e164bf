import { InvalidArgument } from '../../errors';
import type { Schema, SchemaOutput } from '../../flowchart/schema';
import type { Empty, Received } from '../../operations/language/builder/data-types';
import { Settings } from '../../operations/language/builder/settings';
import type { StepContext } from '../../operations/context';
import type { Flow } from '../../runtime/flow';
import { LazyConnection } from './lazy-connection';
import { messageStep } from './message-step';
import { isName, NAME_RULE, readName } from './names';
import { Publisher } from './publisher';
import { Receiver } from './receiver';
import type { AmqpOptions, AmqpReceiver, PublishOptions, ReceiveOptions, RequestOptions } from './types';

/** A connection to an AMQP broker. It makes steps that send messages, and receives messages for durable runs. */
export interface AmqpBroker {
  /**
   * A step that sends a message, and ends when the broker has confirmed it.
   *
   * @example
   * .step('announce', broker.publish({ exchange: 'orders', routingKey: 'paid', body: ({ data }) => data.id }))
   */
  publish<Data = Record<string, unknown>>(
    options: PublishOptions<Data>,
  ): (context: StepContext<Data>) => Promise<void>;

  /**
   * A step that sends a message, and whose durable run then waits for the reply.
   *
   * @example
   * .step('quote', broker.request({ queue: 'quotes', replyTo: 'shop', body, reply: Quote }), { timeout: '1h' })
   */
  request<Data = Record<string, unknown>, S extends Schema = never, Into extends string = never>(
    options: RequestOptions<Data, S, Into>,
  ): (
    context: StepContext<Data>,
  ) => Promise<
    NoInfer<
      Received<[S] extends [never] ? ([Into] extends [never] ? Empty : unknown) : SchemaOutput<S>, Into>
    >
  >;

  /**
   * Consumes a queue: replies resume their runs, and `route` says what other messages do.
   *
   * @example
   * await broker.receive(flow, { queue: 'shop', route: ({ body }) => ({ launch: checkout, input: body }) });
   */
  receive(flow: Flow, options: ReceiveOptions): Promise<AmqpReceiver>;

  /** Stops its receivers, waits for the confirms that are due, and disconnects. */
  close(): Promise<void>;
}

/** The message leaves the address out, as it holds a password. */
function checkConnection(connection: unknown): void {
  const fits =
    typeof connection === 'string'
      ? /^amqps?:\/\/./.test(connection) && URL.canParse(connection)
      : typeof (connection as { hostname?: unknown } | null | undefined)?.hostname === 'string';
  if (fits) return;
  throw new InvalidArgument('amqpBroker needs a "connection" such as amqp://user:password@host:5672.');
}

function readReceiveOptions(options: ReceiveOptions): ConstructorParameters<typeof Receiver>[2] {
  const settings = new Settings('An AMQP receiver', options, [
    'queue',
    'route',
    'deadLetterQueue',
    'concurrency',
  ]);
  const queue = settings.required('queue', readName(settings, 'queue'));
  const { deadLetterQueue = `${queue}.dead` } = options;
  if (deadLetterQueue !== false && !isName(deadLetterQueue))
    settings.wrong('deadLetterQueue', `false or ${NAME_RULE}`);
  if (deadLetterQueue === queue) settings.refuse('deadLetterQueue', 'is the queue itself. Name another.');
  const concurrency = settings.count('concurrency', 1, 1000) ?? 1;
  return { queue, route: settings.function('route'), deadLetterQueue, concurrency };
}

/**
 * A message broker for operations. It connects on first use, so steps can be declared when a module loads.
 *
 * @example
 * const broker = amqpBroker({ connection: 'amqp://localhost' });
 */
export function amqpBroker(options: AmqpOptions): AmqpBroker {
  checkConnection((options as Partial<AmqpOptions> | undefined)?.connection);
  const settings = new Settings('amqpBroker', options, ['connection', 'socketOptions', 'reconnectFor']);
  const publisher = new Publisher(new LazyConnection(options), settings.duration('reconnectFor') ?? 30_000);
  const receivers = new Set<Receiver>();
  let closing: Promise<void> | undefined;

  async function receive(flow: Flow, given: ReceiveOptions): Promise<AmqpReceiver> {
    if (closing) throw new InvalidArgument('This AMQP broker is closed. Make another with amqpBroker().');
    // A connection of its own, as the broker blocks those that publish when it runs short of memory.
    const receiver = new Receiver(flow, new LazyConnection(options), readReceiveOptions(given));
    const stop = (): Promise<void> => receiver.stop().finally(() => receivers.delete(receiver));
    receivers.add(receiver);
    await receiver.subscribe().catch(async (error: unknown) => {
      await stop();
      throw error;
    });
    return { stop };
  }

  async function close(): Promise<void> {
    await Promise.all([...receivers].map((receiver) => receiver.stop()));
    await publisher.close();
  }

  return {
    publish: (given) => messageStep(publisher, 'publish', given),
    request: (given) => messageStep(publisher, 'request', given) as never,
    receive,
    close: () => (closing ??= close()),
  };
}
