import { requirePeers } from '../load-peer';

requirePeers('typeorm-flowchart/otel', { '@opentelemetry/api': ['1', '1'] });
