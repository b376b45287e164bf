/* Compiles and runs the released commit's samples, doc examples and type tests, unchanged, against today's build. */
const assert = require('node:assert/strict');
const path = require('node:path');
const { build } = require('./build');
const { examplesIn, pagesIn } = require('./code-blocks');
const { check, node, run, tsc } = require('./run');
const { USER_OPTIONS, inScratchFolder, installBuild, writeFiles } = require('./user-project');

const COMMIT = '627ab20a504b716cc21c6ab29420866d76a876ee';

/** Each sample that ends by itself, with something that it printed at that commit. */
const SAMPLES = {
  states: /The file is empty.*uploaded -> open.*open -> closed.*cannot "upload"/s,
  work: /feedPairingWork: Bob -> Ann, due 2026-01-08T09:00:00.000Z/,
  'states-and-work': /init -> uploaded -> open -> closed.*workOwnersTrace.*Bob.*Ann/s,
  'helpdesk/main': /is past its goal.*priority 50, due Mon 5 13:00, pastDeadline.*is now closed/s,
  'incidents/main': /^4 incidents, 10 moves, 2 refused, 1 skipped, 5 assignments/,
  'operations/checkout': /Paid 72 on visa.*charge failed, reserve undone.*out_of_stock/s,
  'operations/fulfilment': /shipped, and its run is completed.*cancelled, and its run is failed \(timeout\)/s,
  'operations/pipeline': /command_failed.*The archive holds: sorted\/, sorted\/fruit.txt.gz/s,
};

/** Each sample that serves until it is stopped, with a text of the console's first page. */
const SERVERS = { 'helpdesk/demo': 'Helpdesk', 'nestjs/main': 'Inbox' };

/** Runs before a server. It prints the page at the console's address once that is logged, and ends the process. */
const VISITOR = `
const { log } = console;
console.log = async (text) => {
  const [, url] = /(?:console is|review it) at (http:[^\\s,]+)/.exec(text) ?? [];
  if (!url) return;
  const response = await fetch(url, { headers: { authorization: 'Basic ' + btoa('bob:') } });
  log(await response.text());
  process.exit(response.ok ? 0 : 1);
};`;

function extract(folder) {
  const archive = path.join(folder, 'released.tar');
  try {
    run('git', ['archive', '--output', archive, COMMIT, 'README.md', 'docs', 'samples', 'spec/types']);
  } catch (cause) {
    throw new Error(`Cannot read ${COMMIT}. In a shallow clone, run "git fetch --unshallow".`, { cause });
  }
  run('tar', ['-xf', archive], { cwd: folder });
}

build();
inScratchFolder('released', (folder) => {
  extract(folder);
  installBuild(folder);
  const examples = examplesIn(folder, pagesIn(folder));
  writeFiles(folder, {
    ...Object.fromEntries(examples.map(({ name, source }) => [name, source])),
    'visitor.js': VISITOR,
    'package.json': { private: true },
    // The output lies beside the sources, where the samples look for their data.
    'tsconfig.json': {
      compilerOptions: { ...USER_OPTIONS, lib: ['ES2023'], moduleDetection: 'force', declaration: true },
    },
  });
  const start = (...args) => node(args, { cwd: folder, env: { ...process.env, PORT: '0' }, timeout: 60_000 });

  check(`the samples, the type tests and ${examples.length} blocks compile`, () =>
    tsc('typescript', [], { cwd: folder }),
  );
  for (const { name, place } of examples.filter(({ mode }) => mode === 'run'))
    check(`${place} runs`, () => start(name.replace(/ts$/, 'js')));
  for (const [name, output] of Object.entries(SAMPLES))
    check(`samples/${name}.ts runs`, () => assert.match(start(`samples/${name}.js`), output));
  for (const [name, text] of Object.entries(SERVERS)) {
    check(`samples/${name}.ts serves the console`, () =>
      assert.match(start('-r', './visitor.js', `samples/${name}.js`), new RegExp(text)),
    );
  }
});
