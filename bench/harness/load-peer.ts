import { createRequire } from 'node:module';
import { join } from 'node:path';

const requireFromBench = createRequire(join(__dirname, '..', 'package.json'));

/** A package of bench/package.json. The caller types it, so that the checks pass where it is not installed. */
export function loadPeer(name: string): unknown {
  return requireFromBench(name);
}
