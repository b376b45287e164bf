/* Prints the jest targets that `npm test` leaves out. */
const settings = require.resolve('../jest.config');

function targetsFor(setting) {
  process.env.FLOWCHART_TARGETS = setting;
  delete require.cache[settings];
  return require(settings).projects.map(({ displayName }) => displayName);
}

const usual = targetsFor('');
const others = targetsFor('all').filter((name) => !usual.includes(name));
console.log(others.join(','));
