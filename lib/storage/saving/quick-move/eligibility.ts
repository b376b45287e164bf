import type { Action, Flowstate } from '../../../flowchart/chart';
import { hasRules } from '../../../flowchart/class-rules';
import type { Binding } from '../../binding';
import type { StoredMove } from '../../change';
import type { Extension } from '../../extension';
import type { Store } from '../../store';
import { isBareClass, isBareColumn } from '../write-directly';

/**
 * The move that an action makes from a state, if storing it takes only the column and a history row: no code
 * of the user's runs before the commit, and no work or timer follows. `except` is an extension that the
 * caller answers for.
 */
export function bareMove(
  store: Store,
  binding: Binding,
  action: Action,
  from: Flowstate | undefined,
  except?: Extension,
): StoredMove | undefined {
  const { chart } = action;
  const rule = from && action.rulesFrom.get(from)?.[0];
  const to = rule?.to[0];
  if (!from || !rule || !to || to === from || chart.lock) return undefined;
  if (rule.branch || rule.conditions.length > 0 || from.postprocess.length > 0 || to.preprocess.length > 0)
    return undefined;
  const { workchart, type } = binding.model;
  if (workchart && (workchart.followsState || to.final)) return undefined;
  for (const extension of store.extensions) {
    if (extension !== except && extension.follows?.(binding) && (extension.followsMove?.(from, to) ?? true))
      return undefined;
  }
  if (hasRules(type) || !isBareClass(store, binding) || !isBareColumn(store, binding.stateField(chart)))
    return undefined;
  return { chart, action: action.name, rule, from: from.name, to };
}
