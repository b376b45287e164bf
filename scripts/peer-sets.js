/* The applications that the package must install into. The specs have the versions of the lockfile. */
const nest = (major, names) => Object.fromEntries(names.map((name) => [`@nestjs/${name}`, major]));
const NEST = ['common', 'core', 'typeorm'];
const TRANSPORTS = ['platform-express', 'microservices', 'websockets', 'platform-socket.io'];

/** Each has the `programs` that must run in it, or the `refusals` that its entry points must throw. */
const PEER_SETS = {
  oldest: {
    programs: ['core', 'nestjs', 'bullmq', 'amqp', 'otel'],
    versions: {
      typeorm: '0.3.20',
      'reflect-metadata': '0.1',
      'class-validator': '0.13',
      ...nest('10', [...NEST, ...TRANSPORTS]),
      ...nest('12', ['graphql', 'apollo']),
      '@apollo/server': '4',
      graphql: '16',
      'socket.io-client': '4',
      rxjs: '7',
      bullmq: '5.14.0',
      ioredis: '5',
      amqplib: '0.10',
      '@types/amqplib': '0.10',
      '@opentelemetry/api': '1.0',
      '@opentelemetry/sdk-trace-base': '1.0',
    },
  },
  newest: {
    programs: ['core', 'nestjs', 'bullmq', 'amqp', 'otel'],
    versions: {
      typeorm: '1',
      'reflect-metadata': '0.2',
      'class-validator': '0.15',
      ...nest('12', [...NEST, ...TRANSPORTS]),
      ...nest('14', ['graphql', 'apollo']),
      '@apollo/server': '5',
      '@as-integrations/express5': '1',
      graphql: '16',
      'socket.io-client': '4',
      rxjs: '7',
      bullmq: '6',
      ioredis: '6',
      amqplib: '2',
      '@opentelemetry/api': '1',
      '@opentelemetry/sdk-trace-base': '2',
    },
  },
  'in-between': {
    programs: ['core', 'bullmq', 'amqp'],
    versions: { typeorm: '1', 'class-validator': '0.14', bullmq: '5', ioredis: '6', amqplib: '1' },
  },
  unsupported: {
    programs: ['core'],
    versions: {
      typeorm: '0.3',
      ...nest('9', NEST),
      'reflect-metadata': '0.1',
      rxjs: '7',
      bullmq: '4',
      amqplib: '0.9',
    },
    refusals: {
      nestjs: /needs @nestjs\/common 10 to 12 \(9\..* npm install @nestjs\/common@12 @nestjs\/core@12/,
      bullmq: /needs bullmq 5\.14 to 6 \(4\..* npm install bullmq@6$/,
      amqp: /needs amqplib 0\.10 to 2 \(0\.9\..* npm install amqplib@2$/,
    },
  },
};

module.exports = { PEER_SETS };
