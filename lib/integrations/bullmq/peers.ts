import { isOlderThan, requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/bullmq', {
  // Up to 5.13.0 it ignores a connection's `url`, and would use the Redis on localhost.
  bullmq: ['5.14', '6'],
  // BullMQ 5 brings an ioredis of its own.
  ...(!isOlderThan('bullmq', '6') && { ioredis: ['5', '6'] }),
});
