/* Replays the public incident log, and compares the totals with those of a separate count over the file. */
const assert = require('node:assert/strict');
const path = require('node:path');
const { checkExport } = require('./check-export');
const { root } = require('./entries');
const { check, node } = require('./run');
const { inScratchFolder } = require('./user-project');

const log = path.resolve(root, process.env.FLOWCHART_DATA ?? '../shared/data', 'incidents.csv');

inScratchFolder('replay', (folder) => {
  const database = path.join(folder, 'incidents.sqlite');
  check('the replay of incidents.csv gives its known totals', () => {
    const printed = node([
      '-r',
      './scripts/register.js',
      'samples/incidents/main.ts',
      log,
      '--save',
      database,
    ]);
    console.log(`${printed}Took ${Math.round(process.uptime())} s.`);
    assert.deepEqual(printed.split('\n').slice(0, 2), [
      '20,769 incidents, 53,398 moves, 61 refused, 2 skipped, 24,248 assignments',
      'At the end: 20,765 Closed, 3 New, 1 Active',
    ]);
  });
  check('its history exports as CSV and XES in a small heap', () =>
    checkExport(database, { incidents: 20_769, moves: 53_398 }),
  );
});
