/*
 * Runs the throwaway servers of the `mysql` and `pgbouncer` targets, on loopback:
 *   node scripts/servers.js install|start|stop
 *   node scripts/servers.js run COMMAND…    on free ports, for as long as the command runs
 */
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { run } = require('./run');
const { isRoot, mysqld, pgbouncer } = require('./server-programs');

const { env } = process;
const HOST = '127.0.0.1';
/** The specs make hundreds of tables, which is several times faster in memory than on a disk. */
const SCRATCH = fs.existsSync('/dev/shm') ? '/dev/shm' : os.tmpdir();

function prepareMysql(program, folder, port) {
  const settings = [
    '--no-defaults',
    ...(isRoot ? ['--user=root'] : []),
    `--datadir=${path.join(folder, 'data')}`,
    '--innodb-flush-log-at-trx-commit=0',
    '--innodb-flush-method=nosync',
    '--innodb-use-native-aio=OFF',
    '--innodb-doublewrite=OFF',
    '--skip-log-bin',
  ];
  run(program, [...settings, '--initialize-insecure']);
  return [
    ...settings,
    `--bind-address=${HOST}`,
    `--port=${port}`,
    `--socket=${path.join(folder, 'socket')}`,
    '--mysqlx=OFF',
    '--max-connections=500',
  ];
}

function preparePgbouncer(_program, folder, port) {
  const upstream = Object.entries({
    host: env.PGHOST ?? HOST,
    port: env.PGPORT ?? '5432',
    user: env.PGUSER ?? 'postgres',
    password: env.PGPASSWORD || 'postgres',
  }).map(([name, value]) => `${name}='${value.replaceAll("'", "''")}'`);
  const file = path.join(folder, 'pgbouncer.ini');
  const lines = [
    '[databases]',
    `* = ${upstream.join(' ')}`,
    '[pgbouncer]',
    `listen_addr = ${HOST}`,
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    // A client then gets another session for each transaction, which exposes code that relies on keeping one.
    'server_round_robin = 1',
    'max_client_conn = 500',
    'log_connections = 0',
    'log_disconnections = 0',
  ];
  fs.writeFileSync(file, `${lines.join('\n')}\n`);
  // PgBouncer refuses to run as root.
  return [...(isRoot ? ['--user=nobody'] : []), file];
}

const SERVERS = [
  { name: 'MySQL', variable: 'MYSQL8_PORT', usualPort: 13306, install: mysqld, prepare: prepareMysql },
  {
    name: 'PgBouncer',
    variable: 'PGBOUNCER_PORT',
    usualPort: 16432,
    install: pgbouncer,
    prepare: preparePgbouncer,
  },
];

function onPort(server, port) {
  return { ...server, port, folder: path.join(SCRATCH, `flowchart-${server.name.toLowerCase()}-${port}`) };
}

async function onFreePort(server) {
  const listener = net.createServer().listen(0, HOST);
  await once(listener, 'listening');
  const { port } = listener.address();
  await once(listener.close(), 'close');
  return onPort(server, port);
}

/** The id of the server's process, if it runs. Ids are reused, so the command line must name its folder. */
function processOf({ folder }) {
  const file = path.join(folder, 'pid');
  if (!fs.existsSync(file)) return undefined;
  const pid = fs.readFileSync(file, 'utf8');
  const { stdout } = spawnSync('ps', ['-ww', '-p', pid, '-o', 'args='], { encoding: 'utf8' });
  return stdout?.includes(folder + path.sep) ? Number(pid) : undefined;
}

async function isListening(port) {
  const socket = net.connect(port, HOST);
  const connected = await once(socket, 'connect').then(Boolean, () => false);
  socket.destroy();
  return connected;
}

async function launch(server) {
  const { name, variable, port, folder } = server;
  if (await isListening(port)) throw new Error(`Port ${port} is taken. Set ${variable} to a free one.`);
  const program = server.install();
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { mode: 0o700 });
  const logFile = path.join(folder, 'log');
  const log = fs.openSync(logFile, 'w');
  const child = spawn(program, server.prepare(program, folder, port), {
    cwd: folder,
    detached: true,
    stdio: ['ignore', log, log],
  });
  child.unref();
  fs.writeFileSync(path.join(folder, 'pid'), String(child.pid));
  const deadline = Date.now() + 120_000;
  while (!(await isListening(port))) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      throw new Error(`${name} did not start.\n${fs.readFileSync(logFile, 'utf8')}`);
    }
    await sleep(100);
  }
}

async function start(server) {
  if (!processOf(server)) await launch(server);
  console.log(`${server.name} listens on ${HOST}:${server.port}.`);
}

async function stop(server) {
  const pid = processOf(server);
  // Its data is thrown away, so a clean shutdown would gain nothing.
  if (pid) process.kill(pid, 'SIGKILL');
  while (processOf(server)) await sleep(50);
  fs.rmSync(server.folder, { recursive: true, force: true });
}

async function runBeside([program, ...args]) {
  const servers = await Promise.all(SERVERS.map(onFreePort));
  const ports = Object.fromEntries(servers.map(({ variable, port }) => [variable, port]));
  // The servers are detached, so a signal must not end this process before it has stopped them.
  const interrupted = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => interrupted.abort());
  try {
    for (const server of servers) await start(server);
    const child = spawn(program, args, {
      env: { ...env, ...ports },
      stdio: 'inherit',
      signal: interrupted.signal,
    });
    const [status] = await once(child, 'exit');
    process.exitCode = status ?? 1;
  } finally {
    await Promise.all(servers.map(stop));
  }
}

async function main([name, ...rest]) {
  if (name === 'run' && rest.length > 0) return runBeside(rest);
  const command = new Map(Object.entries({ install: (server) => server.install(), start, stop })).get(name);
  if (!command) throw new Error('Usage: npm run servers -- install | start | stop | run COMMAND…');
  for (const server of SERVERS)
    await command(onPort(server, Number(env[server.variable] ?? server.usualPort)));
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
