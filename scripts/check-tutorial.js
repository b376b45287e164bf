/*
 * Follows docs/tutorial.md in a new folder: node scripts/check-tutorial.js PROJECT
 * It writes each listing to the file that its first line names, runs each command, and looks in their output for the
 * lines of the `text` block after them. PROJECT has the packed package installed, and stands in for `npm install`.
 */
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { createInterface } = require('node:readline');
const { fencedBlocksOf } = require('./code-blocks');
const { manifest, root } = require('./entries');
const { userEnv } = require('./install-package');
const { run } = require('./run');

const SHARED_WITH_SAMPLE = ['entities.ts', 'staff.ts'];
const TIMEOUT = 120_000;
// A command that is not installed must fail, and not be fetched by npx.
const env = { ...userEnv, npm_config_offline: 'true', npm_config_yes: 'false' };
const readJson = (...parts) => JSON.parse(fs.readFileSync(path.join(...parts), 'utf8'));

/** The project must have just the packages that the tutorial installs, in the majors that it names. */
function checkInstalls(project, commands) {
  const words = commands
    .flatMap((command) => command.split(' ').slice(2))
    .filter((word) => !word.startsWith('-'));
  const asked = words.map((word) => (word.endsWith('.tgz') ? [manifest.name] : word.split(/(?<!^)@/)));
  for (const [name, major] of asked) {
    const { version } = readJson(project, 'node_modules', name, 'package.json');
    assert.ok(
      !major || version.startsWith(`${major}.`),
      `The tutorial installs ${name}@${major}, and CI has ${version}.`,
    );
  }
  const unnamed = Object.keys(readJson(project, 'package.json').dependencies).filter(
    (name) => !asked.some(([each]) => each === name),
  );
  assert.deepEqual(unnamed, [], 'The tutorial does not install these packages.');
}

function writeListing(folder, code) {
  const [heading, name, continued] = /^\/\/ ([\w./-]+)(, continued)?\n/.exec(code) ?? [];
  assert.ok(heading, 'The first line of a listing must name its file.');
  (continued ? fs.appendFileSync : fs.writeFileSync)(path.join(folder, name), code.slice(heading.length));
}

/** Does what the tutorial asks of its reader: opens the address, finds the laptops in the inbox, and approves them. */
async function approveInConsole(command, cwd) {
  // Ctrl+C goes to a whole process group, so the command gets one of its own.
  const child = spawn('sh', ['-c', command], {
    cwd,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const signal = AbortSignal.timeout(TIMEOUT);
  try {
    const [line] = await Promise.race([once(createInterface(child.stdout), 'line', { signal }), closed]);
    const [address] =
      /http:\/\/127\.0\.0\.1:\S+/.exec(line) ?? assert.fail('The console printed no address.');
    const entered = await fetch(address, { redirect: 'manual', signal });
    const headers = {
      cookie: entered.headers.get('set-cookie').split(';')[0],
      'content-type': 'application/json',
    };
    const ask = async (url, body) => {
      const response = await fetch(new URL(url, address), {
        headers,
        signal,
        ...(body && { method: 'POST', body: JSON.stringify(body) }),
      });
      const text = await response.text();
      assert.equal(response.status, 200, `${url} answered ${response.status}: ${text}`);
      return text;
    };
    assert.match(await ask('/'), /Laptops/);
    const [{ id }] = JSON.parse(await ask('/api/work')).items;
    assert.match(
      await ask(`/work/${id}`),
      /name="action" value="approve"/,
      'The task has no form to approve.',
    );
    await ask(`/api/work/${id}/complete`, { action: 'approve' });
  } finally {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGINT');
    await closed;
  }
}

async function follow(project, scratch) {
  const installs = [];
  let folder = scratch;
  let printed = '';

  async function runCommand(command) {
    if (command.startsWith('npm install ')) {
      if (installs.push(command) === 1)
        fs.symlinkSync(path.join(project, 'node_modules'), path.join(folder, 'node_modules'), 'junction');
    } else if (command.startsWith('npx flowchart console ')) {
      await approveInConsole(command, folder);
    } else {
      printed += run('sh', ['-c', `exec 2>&1; ${command}`], { cwd: folder, env, timeout: TIMEOUT });
      folder = path.join(folder, /\bcd (\S+)$/.exec(command)?.[1] ?? '');
    }
  }

  for (const {
    words: [language],
    code,
    line,
  } of fencedBlocksOf(path.join(root, 'docs', 'tutorial.md'))) {
    const lines = code.trim().split('\n');
    if (language === 'sh') {
      printed = '';
      for (const command of lines) await runCommand(command);
    } else if (language === 'text') {
      const missing = lines.filter((wanted) => !printed.includes(wanted));
      assert.deepEqual(missing, [], `docs/tutorial.md:${line}: the commands printed\n${printed}`);
    } else {
      writeListing(folder, code);
    }
  }

  checkInstalls(project, installs);
  const linesOf = (...parts) => fs.readFileSync(path.join(...parts), 'utf8').split(/[\r\n]+/);
  for (const name of SHARED_WITH_SAMPLE)
    assert.deepEqual(linesOf(folder, 'src', name), linesOf(root, 'samples', 'purchasing', name));
  assert.match(fs.readFileSync(path.join(folder, 'chart.svg'), 'utf8'), /data-parent="inReview"/);
}

async function main(project) {
  if (!project)
    throw new Error('Name a project that has the package installed, or run "npm run check:package".');
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'flowchart-tutorial-'));
  try {
    await follow(path.resolve(project), scratch);
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

void main(process.argv[2]);
