import type { Action, Chart } from '../../flowchart/chart';

/** `feedPairingWork` and `feed_pairing_work` give "Feed pairing work". */
export function humanize(name: string): string {
  const words = name
    .replace(/(?<=[\p{Ll}\d])\p{Lu}(?!\p{Lu})/gu, (capital) => ` ${capital.toLowerCase()}`)
    .replace(/_+/g, ' ')
    .trim();
  return words.charAt(0).toUpperCase() + words.slice(1) || name;
}

/** As the diagrams have it. A chart may have lost a state that rows still hold. */
export function stateLabel(chart: Chart | undefined, state: unknown): string {
  return chart?.stateByValue.get(state)?.label ?? String(state);
}

/** Of the action's transition from a state. */
export function actionLabel({ name, chart, rules, rulesFrom }: Action, from: unknown): string {
  const state = chart.stateByValue.get(from);
  return ((state && rulesFrom.get(state)) ?? rules)[0]?.label ?? humanize(name);
}
