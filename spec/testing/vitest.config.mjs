import { fileURLToPath } from 'node:url';

const lib = fileURLToPath(new URL('../../lib', import.meta.url));

export default {
  test: { globals: true, include: ['spec/testing/matcher-cases.ts'] },
  cacheDir: '.cache/vitest',
  resolve: { alias: { 'typeorm-flowchart': lib } },
  // The root tsconfig.json, which turns these on, does not include spec/.
  oxc: { decorator: { legacy: true } },
};
