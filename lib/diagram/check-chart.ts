import { type ChartProblem, chartProblems } from '../flowchart/chart-problems';
import type { AnyClass, Charted } from '../flowchart/names';
import { modelOf } from '../mixin/model';

/**
 * Lists a class's unreachable states, shadowed transitions, and timers that cannot fire. It needs no database.
 *
 * @example
 * expect(checkChart(Order)).toEqual([]);
 */
export function checkChart(type: AnyClass<Charted>): ChartProblem[] {
  return modelOf(type).charts.flatMap(chartProblems);
}
