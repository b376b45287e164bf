import { compileChart } from './compile-chart';
import { declarationOf, type RawOptions } from './declarations';
import type { AnyClass, Charted } from './names';
import type { FlowchartOptions } from './options';

/**
 * Gives behaviour to the states and actions that `withFlow` lists. A wrong chart throws `InvalidDefinition`
 * when the class is defined.
 *
 * @example
 * ```ts
 * @Flowchart({
 *   flowstates: { uploaded: { preprocess: 'checkFile' } },
 *   actions: { upload: { from: 'init', to: 'uploaded', condition: (order) => order.size > 0 } },
 * })
 * class Order extends withFlow(BaseEntity, { states: ['init', 'uploaded'], actions: ['upload'] }) {}
 * ```
 */
export function Flowchart<T extends Charted>(
  options?: NoInfer<FlowchartOptions<T>>,
): (target: AnyClass<T>) => void {
  const declared = (options ?? {}) as RawOptions;
  return (target) => {
    declarationOf(target).flowcharts.push(declared);
    compileChart(target, (declared.chart ?? '') as string);
  };
}
