import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MissingPeer } from '../errors';

/** The oldest version of a package that works, and the newest major that is tested. A later major may load. */
export type PeerRange = readonly [oldest: string, newest: string];

function isMissing(name: string): boolean {
  try {
    require.resolve(name);
    return false;
  } catch (error) {
    return (error as { code?: string }).code === 'MODULE_NOT_FOUND';
  }
}

/** Undefined where it cannot be read. The `exports` of some packages hide their manifest from `require`. */
function versionOf(name: string): string | undefined {
  try {
    for (let path = require.resolve(name); dirname(path) !== path; path = dirname(path)) {
      const file = join(dirname(path), 'package.json');
      if (!existsSync(file)) continue;
      const manifest = JSON.parse(readFileSync(file, 'utf8')) as { name?: string; version?: string };
      if (manifest.name === name) return manifest.version;
    }
  } catch {
    // A bundler may have left no files to read.
  }
  return undefined;
}

/** Whether the package is installed in a version before this one, such as `5.14`. */
export function isOlderThan(name: string, version: string): boolean {
  const installed = versionOf(name);
  return installed !== undefined && installed.localeCompare(version, 'en', { numeric: true }) < 0;
}

/**
 * Throws an error that says what to install, unless all of a part's optional peers are there and can work.
 * The ranges in package.json are open, since npm enforces them also on applications that never load the part.
 */
export function requirePeers(part: string, peers: Readonly<Record<string, PeerRange>>): void {
  const missing = Object.keys(peers).filter(isMissing);
  if (missing.length > 0) throw new MissingPeer(part, missing);

  const outdated = Object.entries(peers).filter(([name, [oldest]]) => isOlderThan(name, oldest));
  if (outdated.length === 0) return;
  const needs = outdated.map(([name, range]) => {
    return `${name} ${[...new Set(range)].join(' to ')} (${String(versionOf(name))} is installed)`;
  });
  const install = outdated.map(([name, [, newest]]) => `${name}@${newest}`);
  throw new MissingPeer(
    part,
    outdated.map(([name]) => name),
    { needs, install },
  );
}
