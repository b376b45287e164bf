import { InvalidState } from '../errors';
import { type Chart, type Flowstate, placeNamed, stateNames } from '../flowchart/chart';
import type { State } from '../flowchart/names';

/** A state or a parent. It throws for a misspelt one, which would otherwise pass every `.not`. */
export function knownState(chart: Chart, value: unknown, caller: string): Flowstate {
  const place = placeNamed(chart, value);
  if (place) return place;
  const names = [...stateNames(chart), ...chart.parents.map(({ name }) => name)];
  throw new InvalidState(chart.className, value, names, `${caller} was given`);
}

/** Whether `state` is that state, or lies inside that parent. */
export const isIn = (state: State, { states }: Flowstate): boolean =>
  states.some(({ name }) => name === state);
