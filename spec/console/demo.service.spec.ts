import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';

const DEMO = ['-r', './scripts/register.js', 'samples/helpdesk/demo.ts'];
const cwd = resolve(__dirname, '../..');
const env = { ...process.env, INIT_CWD: cwd };

async function withDemo(args: string[], look: (get: (path: string) => Promise<string>) => Promise<void>) {
  const child = spawn(process.execPath, [...DEMO, ...args], {
    cwd,
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const ended = once(child, 'exit');
  try {
    const { value } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    const address = /http:\/\/127\.0\.0\.1:\d+/.exec(value)![0];
    await look(async (path) => {
      const response = await fetch(address + path);
      expect([path, response.status]).toEqual([path, 200]);
      return await response.text();
    });
  } finally {
    child.kill();
  }
  expect(await ended).toEqual([0, null]);
}

test('the demo has something on every page', () =>
  withDemo([], async (get) => {
    for (const path of ['/', '/board', '/records/Ticket/1', '/sla', '/runs', '/jobs']) {
      expect(await get(path)).not.toContain('class="empty"');
    }
    expect(await get('/board')).toContain('Purchase request');
    expect(await get('/purchasing/')).toContain('Vote: Laptops');
  }));

test('given a log, it shows that', () =>
  withDemo(['samples/incidents/small-log.csv'], async (get) => {
    expect(await get('/board')).toContain('Awaiting Vendor');
    for (const path of ['/', '/work', '/records/Incident', '/sla']) await get(path);
  }));

test('given no such file, it says so', () => {
  const { status, stderr } = spawnSync(process.execPath, [...DEMO, 'none.csv'], {
    cwd,
    env,
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, 'none.csv: there is no such file.\n']);
});
