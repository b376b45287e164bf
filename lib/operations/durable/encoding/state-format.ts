import { InvalidStatus } from '../../../errors';
import type { RunState } from '../../interpreter/state';

/** Goes up when a release stores a state that earlier releases would misread. */
const FORMAT = 2;

/** A state with no number has the format 1. */
export type StoredState = RunState & { format?: number };

export class NewerFormat extends InvalidStatus {}

export const withFormat = (state: RunState): StoredState => ({ ...state, format: FORMAT });

export function checkFormat(runId: string, state: StoredState): RunState {
  const { format = 1 } = state;
  if (format <= FORMAT) return state;
  throw new NewerFormat(
    `The run ${runId} is stored in format ${format}, and this release reads up to format ${FORMAT}. Upgrade typeorm-flowchart in this process.`,
  );
}
