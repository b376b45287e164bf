import {
  type ColumnOptions,
  type FindOptionsWhere,
  getMetadataArgsStorage,
  Raw,
  type ValueTransformer,
} from 'typeorm';
import { InvalidState } from '../../errors';
import { type Chart, placeNamed, stateNames } from '../../flowchart/chart';
import type {
  AnyClass,
  Charted,
  ChartNameOf,
  ParentOf,
  StateOf,
  StateOrParentOf,
} from '../../flowchart/names';
import { modelOf } from '../../mixin/model';
import type { Store } from '../store';

type ColumnFacts = Pick<ColumnOptions, 'type' | 'transformer'> & { readonly enum?: unknown };

let conditions = 0;

/** A `where` is often built at the top of a module, before any data source is connected. */
function columnOf(type: AnyClass, chart: Chart): ColumnFacts {
  const [store] = modelOf(type).connections as Store[];
  if (store) return store.catalog.require(type).stateField(chart).column;
  const declared = getMetadataArgsStorage().columns.findLast(
    ({ target, propertyName }) =>
      propertyName === chart.stateColumn &&
      typeof target === 'function' &&
      (target === type || type.prototype instanceof target),
  );
  return declared?.options ?? {};
}

const isText = ({ type }: ColumnFacts): boolean =>
  type === String || /char|text/.test(typeof type === 'string' ? type : '');

function storedValues(column: ColumnFacts, states: readonly unknown[], hasInit: boolean): unknown[] {
  const transformers: ValueTransformer[] = [column.transformer ?? []].flat();
  const values = states.map((state) => transformers.reduce((value, step): unknown => step.to(value), state));
  // MySQL takes a number for a position in the enum, and SQLite may compare it as "1.0".
  if (column.enum !== undefined) return values.map(String);
  // Compared with an enum or a number, '' is an error on PostgreSQL and equals 0 on MySQL.
  return isText(column) ? [...values.map(String), ...(hasInit ? [''] : [])] : values;
}

/**
 * A `where` for `find` and query builders. The starting state includes null and `''`.
 *
 * @example
 * await Order.find({ where: { ...inState(Order, 'open', 'closed'), customerId } });
 * await Order.countBy(inState(Order, { chart: 'payment' }, 'paid'));
 */
export function inState<T extends Charted>(
  type: AnyClass<T>,
  ...states: NoInfer<StateOf<T> | ParentOf<T>>[]
): FindOptionsWhere<T>;
export function inState<T extends Charted, C extends ChartNameOf<T>>(
  type: AnyClass<T>,
  options: { readonly chart: C },
  ...states: NoInfer<StateOrParentOf<T, C>>[]
): FindOptionsWhere<T>;
export function inState<T extends Charted, C extends ChartNameOf<T>>(
  type: AnyClass<T>,
  ...statesAndOptions: [...NoInfer<StateOrParentOf<T, C>>[], { readonly chart: C }]
): FindOptionsWhere<T>;
export function inState(type: AnyClass, ...args: unknown[]): object {
  const isOptions = (value: unknown): value is { chart?: string } =>
    typeof value === 'object' && value !== null && !Array.isArray(value);
  const chart = modelOf(type).chart(args.find(isOptions)?.chart);
  const states = args
    .filter((value) => !isOptions(value))
    .flat()
    .flatMap((name) => {
      const place = placeNamed(chart, name);
      if (!place) throw new InvalidState(chart.className, name, stateNames(chart), 'inState() got');
      return place.states.map((state) => state.name);
    });
  const hasInit = states.includes(chart.init.name);
  const values = storedValues(columnOf(type, chart), states, hasInit);
  const name = `flowchartStates${++conditions}`;
  const test = (alias: string): string => `${alias} IN (:...${name})${hasInit ? ` OR ${alias} IS NULL` : ''}`;
  return {
    [chart.stateColumn]:
      values.length > 0 ? Raw((alias) => `(${test(alias)})`, { [name]: values }) : Raw(() => '1 = 0'),
  };
}
