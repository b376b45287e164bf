/* Checks `flowchart export` on the database that a replay of the incident log left. */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { parse } = require('csv-parse/sync');
const { SaxesParser } = require('saxes');
const { root } = require('./entries');
const { node } = require('./run');
const { writeFiles } = require('./user-project');

/** Too small to hold the log beside the program. */
const HEAP = '--max-old-space-size=64';

/** How often each element occurs, and each key inside an event. It throws unless the XML is well-formed. */
function countXes(xml) {
  const counts = {};
  const open = [];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const counted = open.at(-1) === 'event' ? attributes.key : name;
    counts[counted] = (counts[counted] ?? 0) + 1;
    open.push(name);
  });
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return counts;
}

/** `database` is a SQLite file in a scratch folder of the checkout. */
function checkExport(database, { incidents, moves }) {
  const folder = path.dirname(database);
  writeFiles(folder, {
    'source.js': `
      const { DataSource } = require('typeorm');
      const { flowchartEntities } = require('typeorm-flowchart');
      const { incidentEntities } = require(${JSON.stringify(path.join(root, 'samples/incidents/entities'))});
      const entities = [...incidentEntities, ...flowchartEntities];
      module.exports = new DataSource({ type: 'better-sqlite3', database: ${JSON.stringify(database)}, entities });`,
  });
  const exported = (name, flags) => {
    const file = path.join(folder, name);
    const command = ['lib/cli/main.ts', 'export', '-o', file, '-d', path.join(folder, 'source.js')];
    node([...flags, '-r', './scripts/register.js', ...command]);
    return fs.readFileSync(file, 'utf8');
  };
  // Each incident's first event is its insert.
  const events = incidents + moves;

  // This run also compiles the sources, which the small heap would have no room for.
  const cases = parse(exported('log.csv', []), { columns: true }).map((row) => row['case:concept:name']);
  assert.equal(cases.length, events);
  assert.equal(cases.filter((name, index) => name !== cases[index - 1]).length, incidents);

  const counts = countXes(exported('log.xes', [HEAP]));
  const found = ['trace', 'event', 'concept:name', 'time:timestamp'].map((name) => counts[name]);
  assert.deepEqual(found, [incidents, events, events, events]);
  assert.equal(counts['org:resource'], moves);
}

module.exports = { checkExport };
