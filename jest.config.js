/*
 * The name of a spec says where it runs:
 *   x.spec.ts          once, with no server
 *   x.db.spec.ts       on every target
 *   x.service.spec.ts  once, in `npm run test:all` only: it needs a server, a browser or real processes
 */
const TARGETS = {
  sqlite: { driver: 'better-sqlite3', typeorm: '1' },
  'sqlite3-0.3': { driver: 'sqlite', typeorm: '0.3' },
  'sqlite-0.3': { driver: 'better-sqlite3', typeorm: '0.3' },
  postgres: { driver: 'postgres', typeorm: '1' },
  'postgres-0.3': { driver: 'postgres', typeorm: '0.3' },
  mariadb: { driver: 'mariadb', typeorm: '1' },
  'mariadb-0.3': { driver: 'mariadb', typeorm: '0.3' },
};

/** The oldest TypeORM and the other servers. CI has time for only the storage and work specs on these. */
const FLOOR = {
  'sqlite-0.3.20': { driver: 'better-sqlite3', typeorm: '0.3.20' },
  'postgres-0.3.20': { driver: 'postgres', typeorm: '0.3.20' },
  'mariadb-0.3.20': { driver: 'mariadb', typeorm: '0.3.20' },
  // These need `npm run servers -- start`.
  mysql: { driver: 'mariadb', server: 'mysql', typeorm: '1' },
  'mysql-0.3.20': { driver: 'mariadb', server: 'mysql', typeorm: '0.3.20' },
  pgbouncer: { driver: 'postgres', server: 'pgbouncer', typeorm: '1' },
};

function project(name, { driver, server, typeorm }, files) {
  return {
    displayName: name,
    testEnvironment: 'node',
    runtime: '<rootDir>/scripts/jest-runtime.js',
    roots: ['<rootDir>/spec'],
    transform: { '\\.ts$': '<rootDir>/scripts/jest-transform.js' },
    globals: { SPEC_DRIVER: driver, SPEC_SERVER: server, SPEC_TYPEORM: typeorm },
    moduleNameMapper: {
      '^typeorm-flowchart$': '<rootDir>/lib',
      '^typeorm-flowchart/(bullmq|amqp|nestjs|otel)$': '<rootDir>/lib/integrations/$1',
      '^typeorm-flowchart/(.*)$': '<rootDir>/lib/$1',
      '^(\\.{1,2}/.*)\\.js$': '$1',
      ...(typeorm !== '1' && { '^typeorm(/.*)?$': `typeorm-${typeorm}$1` }),
    },
    ...files,
  };
}

const projects = [
  project('unit', TARGETS.sqlite, { testRegex: '(?<!\\.db|\\.service)\\.spec\\.ts$' }),
  ...Object.entries({ ...TARGETS, ...FLOOR }).map(([name, target]) =>
    project(name, target, { testRegex: '\\.db\\.spec\\.ts$' }),
  ),
  project('services', TARGETS.postgres, { testRegex: '\\.service\\.spec\\.ts$' }),
];

const names = projects.map(({ displayName }) => displayName);
const asked = process.env.FLOWCHART_TARGETS || 'unit,sqlite,sqlite-0.3';
const wanted = { all: names, floor: Object.keys(FLOOR) }[asked] ?? asked.split(',');
const unknown = wanted.find((name) => !names.includes(name));
if (unknown !== undefined) {
  throw new Error(
    `FLOWCHART_TARGETS names "${unknown}". Use "all", "floor" or some of: ${names.join(', ')}.`,
  );
}

// Workers inherit this. Most of what a spec allocates dies young, and a larger nursery collects it less often.
process.execArgv.push('--max-semi-space-size=64');

module.exports = {
  projects: projects.filter(({ displayName }) => wanted.includes(displayName)),
  testSequencer: '<rootDir>/scripts/jest-sequencer.js',
  testTimeout: 60_000,
  maxWorkers: '100%',
  workerIdleMemoryLimit: '1500MB',
  // A worker with nothing open can need more than the default half second just to hand back its memory.
  workerGracefulExitTimeout: 3000,
};
