import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/amqp', ['amqplib']);
