import { MissingPeer } from '../errors';

/** Throws an error that says what to install, unless all of a part's optional peers are there. */
export function requirePeers(part: string, packages: readonly string[]): void {
  const missing = packages.filter((name) => {
    try {
      require.resolve(name);
      return false;
    } catch (error) {
      return (error as { code?: string }).code === 'MODULE_NOT_FOUND';
    }
  });
  if (missing.length > 0) throw new MissingPeer(part, missing);
}
