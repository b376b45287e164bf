import { InvalidArgument } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import { Settings } from '../../operations/language/builder/settings';
import type { StepContext } from '../../operations/context';
import { stepTemplates } from '../../operations/language/step-template';
import { encodeBody } from './content';
import { correlationIdOf } from './correlation';
import { encodeHeaders } from './headers';
import { isName, NAME_RULE, readName } from './names';
import type { OutgoingMessage } from './publish-channel';
import type { Publisher } from './publisher';

const PUBLISH_OPTIONS = ['queue', 'exchange', 'routingKey', 'body', 'headers', 'type', 'mandatory'];
const REQUEST_OPTIONS = [...PUBLISH_OPTIONS, 'replyTo', 'reply', 'into'];

function paramsOf(context: object): unknown {
  if ('params' in context) return context.params;
  throw new InvalidArgument('A message needs a "body", such as ({ data }) => ({ id: data.id }).');
}

function readTarget(
  settings: Settings,
): (context: StepContext) => Promise<Pick<OutgoingMessage, 'exchange' | 'routingKey'>> {
  const { queue, routingKey } = settings.values;
  const exchange = readName(settings, 'exchange') ?? '';
  if (queue === undefined && exchange === '')
    settings.refuse('queue', 'is missing. Name a queue or an exchange.');
  if (queue !== undefined && (exchange !== '' || routingKey !== undefined)) {
    settings.refuse('queue', 'cannot go with "exchange" or "routingKey". Keep one way.');
  }
  const option = queue === undefined ? 'routingKey' : 'queue';
  const fits = (key: unknown): key is string => isName(key) || (key === '' && exchange !== '');
  const given = queue ?? routingKey ?? '';
  if (typeof given !== 'function' && !fits(given)) settings.wrong(option, NAME_RULE);
  const read = settings.reader(option) ?? ((): string => '');
  return async (context) => {
    const key = await read(context);
    if (fits(key)) return { exchange, routingKey: key };
    throw new InvalidArgument(
      `The "${option}" of "${context.step}" must be ${NAME_RULE}, not ${describeValue(key)}.`,
    );
  };
}

/** The step function of `publish`, or of `request`, whose run then waits for the reply. */
export function messageStep(
  publisher: Publisher,
  name: 'publish' | 'request',
  options: unknown,
): (context: StepContext) => Promise<void> {
  const reply = name === 'request';
  const settings = new Settings(`An AMQP ${name}`, options, reply ? REQUEST_OPTIONS : PUBLISH_OPTIONS);
  const target = readTarget(settings);
  const body = settings.function('body') ?? paramsOf;
  const headers = settings.reader('headers');
  const type = readName(settings, 'type');
  const replyTo = reply ? settings.required('replyTo', readName(settings, 'replyTo')) : undefined;
  const mandatory = settings.values.mandatory !== false;

  const run = async (context: StepContext): Promise<void> => {
    const { stepKey } = context;
    const { content, contentType } = encodeBody(await body(context));
    const properties = {
      persistent: true,
      mandatory,
      contentType,
      type,
      headers: encodeHeaders(await headers?.(context)),
      messageId: stepKey,
      ...(reply && { replyTo, correlationId: correlationIdOf(stepKey) }),
    };
    await publisher.publish({ ...(await target(context)), content, properties }, context.signal);
  };
  stepTemplates.set(run, {
    kind: 'message',
    name,
    reply,
    into: settings.name('into'),
    input: settings.schema('reply'),
  });
  return run;
}
