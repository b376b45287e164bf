/*
 * One unique index covers the keys of all runs. A tenant's run therefore has a digest of its key there, followed by
 * one of its tenant, and keeps the key itself in its state.
 */
import { digest } from './encoding/stored-text';

export function storedKey(key: string, tenant: string | null): string {
  return tenant === null ? key : digest(key) + digest(tenant);
}

/** The first and the last value that `storedKey` can give for a key, whatever the tenant. */
export function storedKeyRange(key: string): [string, string] {
  const start = digest(key);
  return [start + '0'.repeat(start.length), start + 'f'.repeat(start.length)];
}
