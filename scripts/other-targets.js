/* Prints the jest targets that `npm test` leaves out, but for those of the floor. */
const settings = require.resolve('../jest.config');

function targetsFor(setting) {
  process.env.FLOWCHART_TARGETS = setting;
  delete require.cache[settings];
  return require(settings).projects.map(({ displayName }) => displayName);
}

const elsewhere = [...targetsFor(''), ...targetsFor('floor')];
const others = targetsFor('all').filter((name) => !elsewhere.includes(name));
console.log(others.join(','));
