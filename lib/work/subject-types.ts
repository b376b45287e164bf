import { type CompiledWorkchart, noWork, type WorkRules } from '../workchart/compiled-workchart';
import type { Binding } from '../storage/binding';
import type { Store } from '../storage/store';
import { groupBy } from '../storage/tables/chunks';

/** The `subjectType` of a run's items. */
export const RUN = '#run';

export const RUN_RULES: WorkRules = noWork('run');

export interface WorkClass {
  readonly binding: Binding;
  readonly workchart: CompiledWorkchart;
}

/** The kinds of subject that this process can load. Work on any other is left alone, as in a rolling deploy. */
export class SubjectTypes {
  readonly classes: readonly WorkClass[];
  private readonly rules = new Map<string, WorkRules>([[RUN, RUN_RULES]]);

  constructor({ catalog }: Store) {
    this.classes = catalog.bindings.flatMap((binding) => {
      const { workchart } = binding.model;
      return workchart ? [{ binding, workchart }] : [];
    });
    for (const [key, family] of groupBy(this.classes, ({ binding }) => binding.key)) {
      const charts = family.map(({ workchart }) => workchart);
      const owners = new Map(
        charts.flatMap((chart) => chart.owners.map((owner) => [owner.name, owner] as const)),
      );
      this.rules.set(key, { ...(charts[0] as CompiledWorkchart), owners: [...owners.values()] });
    }
  }

  get names(): string[] {
    return [...this.rules.keys()];
  }

  /** With the owners of every class in its table. A loaded entity's own workchart is more exact. */
  rulesOf(subjectType: string): WorkRules | undefined {
    return this.rules.get(subjectType);
  }
}
