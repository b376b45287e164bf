import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/bullmq', ['bullmq', 'ioredis']);
