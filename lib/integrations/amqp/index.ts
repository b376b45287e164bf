import './peers';

export { type AmqpBroker, amqpBroker } from './broker';
export type {
  AmqpInstruction,
  AmqpMessage,
  AmqpOptions,
  AmqpReceiver,
  PublishOptions,
  ReceiveOptions,
  RequestOptions,
} from './types';
