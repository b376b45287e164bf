import { type Chart, stateOfValue } from '../flowchart/chart';
import { Move } from '../flowchart/move';
import type { State } from '../flowchart/names';
import { entityStateOf } from '../mixin/entity-state';
import type { DiagramOptions } from './options';

interface TakenTransition {
  /** Null where no action made it, and undefined where it is not known which did. */
  readonly action?: string | null;
  readonly from: State | null;
  readonly to: State | undefined;
}

/** Where an entity is, and how it got there. */
export class ChartTrail {
  readonly current: State | undefined;
  private readonly states = new Set<State | null | undefined>();
  private readonly moves = new Set<string>();

  constructor(
    private readonly chart: Chart,
    entity: object | undefined,
    history: DiagramOptions['history'],
  ) {
    for (const entry of history ?? []) {
      if ('to' in entry && (entry.chart ?? '') === chart.name) this.add(entry);
    }
    if (!entity) return;
    const entityState = entityStateOf(entity);
    this.current = stateOfValue(chart, entityState.stateValue(entity, chart));
    this.states.add(this.current);
    for (const event of entityState.unsavedEvents()) {
      if (event instanceof Move && Move.chartOf(event) === chart) this.add(event);
    }
    if (!history) this.addLastMove(entityState.previous?.[chart.index]);
  }

  visited(state: State): boolean {
    return this.states.has(state);
  }

  /** With no action and no source, it asks whether the row was inserted in that state. */
  took(action: string | null, from: State | null, to: State): boolean {
    return this.moves.has(JSON.stringify([action, from, to]));
  }

  private add({ action, from, to }: TakenTransition): void {
    this.states.add(from).add(to);
    this.moves.add(JSON.stringify([action, from, to]));
  }

  /** An instance knows its previous state, but not the action, so an arrow is marked only if no other fits. */
  private addLastMove(from: State | undefined): void {
    const source = from === undefined ? undefined : this.chart.stateByValue.get(from);
    if (!source) return;
    const fitting = this.chart.actions.filter(({ rulesFrom }) =>
      rulesFrom.get(source)?.some(({ to }) => to.some(({ name }) => name === this.current)),
    );
    this.add({
      action: fitting.length === 1 ? fitting[0]?.name : undefined,
      from: source.name,
      to: this.current,
    });
  }
}
