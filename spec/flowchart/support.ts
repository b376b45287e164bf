import { Flowchart, withFlow, Workchart } from 'typeorm-flowchart';

/** A new class that is no entity. It takes charts that would not compile. */
export function classWith(names: any, chart: any, workchart?: any): any {
  class Request extends withFlow({ actions: Object.keys(chart.actions ?? {}), ...names }) {}
  Flowchart<any>(chart)(Request);
  if (workchart) Workchart<any>(workchart)(Request);
  return Request;
}

/** An instance that holds the given state. */
export const instanceIn = (Class: any, processStatus: unknown, fields = {}): any =>
  Object.assign(new Class(), { processStatus }, fields);

/** Flowstates whose hooks write to `log` that they were left and entered. */
export function loggedStates(names: readonly string[], log: string[]) {
  const hooksOf = (name: string) => ({
    postprocess: () => log.push(`leave ${name}`),
    preprocess: () => log.push(`enter ${name}`),
  });
  return Object.fromEntries(names.map((name) => [name, hooksOf(name)]));
}
