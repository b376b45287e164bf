import './peers';

export { bullmqQueue, type BullmqQueueOptions } from './bullmq-queue';
