import type { ActionOf, AnyClass, Charted } from '../flowchart/names';
import { modelOf } from './model';

/**
 * Whether a name is an action of a class, in any of its charts. It does not ask whether the action could fire now.
 *
 * @example
 * if (isAction(Order, request.params.action)) await order.processActionAndSave(request.params.action);
 */
export function isAction<T extends Charted>(type: AnyClass<T> | T, name: unknown): name is ActionOf<T> {
  const { actions } = modelOf(typeof type === 'object' && type !== null ? type.constructor : type);
  return actions.has(name as string);
}
