import { InvalidState } from '../errors';
import { type Chart, type Flowstate, stateNames } from '../flowchart/chart';

/** Throws for a misspelt state, which would otherwise pass every `.not`. */
export function knownState(chart: Chart, value: unknown, caller: string): Flowstate {
  const state = chart.states.find(({ name }) => name === value);
  if (state) return state;
  throw new InvalidState(chart.className, value, stateNames(chart), `${caller} was given`);
}
