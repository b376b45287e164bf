const path = require('node:path');
const { root } = require('./entries');

/** The packages with a native binary, which takes minutes to compile. */
const DRIVERS = [
  { name: 'better-sqlite3', binary: 'build/Release/better_sqlite3.node' },
  { name: 'sqlite3', binary: 'build/Release/node_sqlite3.node' },
].map((driver) => ({ ...driver, home: path.join(root, 'node_modules', driver.name) }));

module.exports = { DRIVERS };
