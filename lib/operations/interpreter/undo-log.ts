/*
 * One list for the whole run, newest first, so that steps are undone in the reverse of the order in which
 * they finished, across branches. The host keeps its links, and the state holds only its head.
 */
import type { Host, UndoEntry } from './host';
import type { Closing, RunState, UndoMark } from './state';

/** Says that the steps in `scope` that came after `since` need no undoing any more. */
interface Settled {
  readonly scope: string;
  readonly since: number;
}

type Link = (UndoEntry | Settled) & { readonly previous: UndoMark };

const inScope = (key: string, scope: string): boolean => key.startsWith(`${scope}/`) || key === scope;

export function logUndo(state: RunState, host: Host, entry: UndoEntry | Settled): void {
  state.undo = { size: state.undo.size + 1, head: host.keep({ ...entry, previous: state.undo }) };
}

/** Walks on to the next step in `scope` that is to be undone. */
export async function nextUndo(
  host: Host,
  walk: NonNullable<Closing['undoing']>,
  { scope, since }: Settled,
): Promise<UndoEntry | undefined> {
  while (walk.next.size > since) {
    const { size, head } = walk.next;
    const link = await host.fetch<Link>(head);
    walk.next = link.previous;
    walk.skip = walk.skip.filter((settled) => size > settled.since);
    if ('scope' in link) walk.skip.push({ scope: link.scope, since: link.since });
    else if (inScope(link.key, scope) && !walk.skip.some((settled) => inScope(link.key, settled.scope))) {
      return { path: link.path, key: link.key, data: link.data };
    }
  }
  return undefined;
}
