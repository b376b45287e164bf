/*
 * One list for the whole run, newest first, so that steps are undone in the reverse of the order in which
 * they finished, across branches. The host keeps its items, and the state holds only its head.
 */
import type { Host, UndoEntry } from './host';
import type { Closing, RunState, UndoMark } from './state';

/** Says that the steps in `scope` that came after `since` need no undoing any more. */
interface UndoneRange {
  readonly scope: string;
  readonly since: number;
}

type UndoLogItem = (UndoEntry | UndoneRange) & { readonly previous: UndoMark };

const inScope = (key: string, scope: string): boolean => key.startsWith(`${scope}/`) || key === scope;

export function logUndo(state: RunState, host: Host, entry: UndoEntry | UndoneRange): void {
  state.undo = { size: state.undo.size + 1, head: host.keep({ ...entry, previous: state.undo }) };
}

/** Walks on to the next step in `scope` that is to be undone. */
export async function nextUndo(
  host: Host,
  walk: NonNullable<Closing['undoing']>,
  { scope, since }: UndoneRange,
): Promise<UndoEntry | undefined> {
  while (walk.next.size > since) {
    const { size, head } = walk.next;
    const item = await host.fetch<UndoLogItem>(head);
    walk.next = item.previous;
    walk.skip = walk.skip.filter((settled) => size > settled.since);
    if ('scope' in item) walk.skip.push({ scope: item.scope, since: item.since });
    else if (inScope(item.key, scope) && !walk.skip.some((settled) => inScope(item.key, settled.scope))) {
      return { path: item.path, key: item.key, data: item.data };
    }
  }
  return undefined;
}
