import { declarationOf, type RawOptions } from '../flowchart/declarations';
import type { AnyClass, Charted } from '../flowchart/names';
import { compileWorkchart } from './compile-workchart';
import type { WorkchartOptions } from './options';

/**
 * Gives settings to the delegates and owners that `withFlow` lists. A wrong chart throws `InvalidDefinition`
 * when the class is defined.
 *
 * @example
 * ```ts
 * @Workchart({ workowners: { user: { goalTime: '2 days', deadline: '3 days' } } })
 * class Order extends withFlow(BaseEntity, { delegates: ['review'], owners: { user: () => User } }) {}
 * ```
 */
export function Workchart<T extends Charted>(
  options?: NoInfer<WorkchartOptions<T>>,
): (target: AnyClass<T>) => void {
  return (target) => {
    declarationOf(target).workcharts.push((options ?? {}) as RawOptions);
    compileWorkchart(target);
  };
}
