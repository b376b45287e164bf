import type { Store } from '../../storage/store';

const QUIET_MILLISECONDS = 60_000;

/** Reports each message once a minute, as a server that is down fails every poll alike. */
export function outageReporter(store: Store): (error: unknown) => void {
  const seen = new Set<unknown>();
  let since = -Infinity;
  return (error) => {
    if (performance.now() - since > QUIET_MILLISECONDS) {
      seen.clear();
      since = performance.now();
    }
    const message = (error as Error | undefined)?.message;
    if (!seen.has(message)) store.report(error);
    seen.add(message);
  };
}
