import type { Change, StoredMove } from '../changes/change';
import { storedNote } from '../note';
import type { Store } from '../store';
import { KEY_LIMIT } from '../tables/columns';
import type { HistoryRow } from '../tables/history-table';

export function historyRow(
  store: Store,
  { binding, id, at, kind }: Change,
  move: StoredMove,
): Omit<HistoryRow, 'id'> {
  const by = store.references.ofEntity(binding.model.workchart?.owners ?? [], move.by);
  return {
    subjectType: binding.key,
    subjectId: id,
    chart: move.chart.name,
    action: move.action,
    // A repair may start from an invalid value of any length, so the text is cut to fit.
    fromState: move.from === null ? null : String(move.from).slice(0, KEY_LIMIT),
    toState: String(move.to.name),
    byType: by?.type ?? null,
    byId: by?.id ?? null,
    byValue: by ? null : store.scrubber.toJson(move.by ?? undefined),
    note: storedNote(move.note),
    input: store.scrubber.toJson(move.input),
    at: at.getTime(),
    removedAt: kind === 'remove' ? at.getTime() : null,
  };
}
