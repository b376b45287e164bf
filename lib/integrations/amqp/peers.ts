import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/amqp', { amqplib: ['0.10', '2'] });
