import type { Action, Chart, Flowstate, Rule } from '../flowchart/chart';
import { isCertain, liveAutomaticRules, liveRules } from '../flowchart/live-rules';

/** A state, with as much of the way to it as decides where an entity can go next. */
export interface Position {
  readonly state: Flowstate;
  /**
   * The `resume` transitions that would go back to a state that the entity has been in. No shortest path takes one.
   * The others lead to their first target.
   */
  readonly goingBack: readonly Rule[];
}

/** Where a chart's actions can take an entity, if conditions pass and branches choose that way. */
export class Positions {
  private readonly known = new Map<string, Position>();
  private readonly resumes: readonly Rule[];

  /** With `saves`, each action is followed by the automatic moves that a save makes. */
  constructor(
    private readonly chart: Chart,
    private readonly saves: boolean,
  ) {
    this.resumes = chart.actions.flatMap(({ rules }) => rules.filter(({ resume }) => resume));
  }

  startingIn(state: Flowstate): Position[] {
    return this.settle([this.enter(state, [])]);
  }

  after(position: Position, action: Action): Position[] {
    const rules = liveRules(action, position.state).filter(({ auto }) => !(auto && this.saves));
    return this.settle(this.follow(position, rules));
  }

  private enter(state: Flowstate, earlier: readonly Rule[]): Position {
    const goingBack = this.resumes.filter((rule) => earlier.includes(rule) || rule.to.includes(state));
    const key = [state.index, ...goingBack.map((rule) => this.resumes.indexOf(rule))].join();
    if (!this.known.has(key)) this.known.set(key, { state, goingBack });
    return this.known.get(key) as Position;
  }

  private follow({ goingBack }: Position, rules: readonly Rule[]): Position[] {
    return rules
      .filter((rule) => !goingBack.includes(rule))
      .flatMap(({ to, resume }) => (resume ? to.slice(0, 1) : to))
      .map((state) => this.enter(state, goingBack));
  }

  /** Adds where automatic moves may lead, and drops the states that one always leaves. */
  private settle(arrived: Position[]): Position[] {
    if (!this.saves) return arrived;
    const automatic = ({ state }: Position): readonly Rule[] => liveAutomaticRules(this.chart, state);
    const reached = new Set(arrived);
    for (const position of reached)
      for (const next of this.follow(position, automatic(position))) reached.add(next);
    return [...reached].filter((position) => !automatic(position).some(isCertain));
  }
}
