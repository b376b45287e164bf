import type { WorkRow } from '../storage/tables/work-tables';
import type { WorkFigures } from './types';

export type Outcome = Pick<WorkRow, 'goalAt' | 'deadlineAt' | 'handledIn'> & { readonly finishedAt: number };

/** Adds up finished items. Of each it keeps one number, as an exact median needs them all. */
export class Figures {
  private readonly counts = { cancelled: 0, met: 0, missed: 0, goalsMissed: 0 };
  private readonly times: number[] = [];

  add({ goalAt, deadlineAt, handledIn, finishedAt }: Outcome): void {
    const { counts } = this;
    if (handledIn === null) return void counts.cancelled++;
    this.times.push(handledIn);
    const dueAt = deadlineAt ?? goalAt;
    if (dueAt !== null) counts[finishedAt > dueAt ? 'missed' : 'met']++;
    if (goalAt !== null && finishedAt > goalAt) counts.goalsMissed++;
  }

  result(): WorkFigures {
    const times = Float64Array.from(this.times).sort();
    const { length } = times;
    const at = (position: number): number => times[position] as number;
    return {
      completed: length,
      ...this.counts,
      median: length === 0 ? null : (at((length - 1) >> 1) + at(length >> 1)) / 2,
      p90: length === 0 ? null : at(Math.ceil((length * 9) / 10) - 1),
    };
  }
}
