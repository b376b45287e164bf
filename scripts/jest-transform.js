/* Jest keeps a cache for each target, so by itself it would compile every file once for each. */
const { cacheKey, compile } = require('./compile');

module.exports = {
  getCacheKey: cacheKey,
  process: (source, fileName) => ({ code: compile(source, fileName) }),
};
