import { type ChartProblem, chartProblem } from '../flowchart/chart-problems';
import { BACKGROUND } from '../jobs/charts/background-kind';
import { TIMER } from '../jobs/charts/timer-jobs';
import { jobsOf } from '../jobs/jobs-of';
import type { Store } from '../storage/store';
import { jobSchema } from '../storage/tables/job-tables';
import { workSchema } from '../storage/tables/work-tables';
import { RUN } from '../work/subject-types';
import { CHART_JOBS, familyOf } from './family';

const REMEDY = 'After a change of name call flow.rename(), and otherwise cancel them with flow.reconcile().';

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Nothing for a class that this process lacks, as in a rolling deploy. */
function problemOf(
  store: Store,
  subjectType: string,
  found: Parameters<typeof chartProblem>[1],
): ChartProblem[] {
  const [root] = familyOf(store, subjectType);
  return root ? [chartProblem({ className: root.model.name, name: '' }, found)] : [];
}

/** The waiting jobs that no worker would take, since the charts no longer have what they are for. */
export async function strayJobs(store: Store): Promise<ChartProblem[]> {
  const sql = `SELECT {subjectType} AS type, {kind} AS kind, {name} AS name, {route} AS route, COUNT(*) AS jobs FROM {table}
    WHERE {status} IN ('scheduled', 'running', 'failed') AND {kind} IN (...) GROUP BY {subjectType}, {kind}, {name}, {route} ORDER BY 1, 2, 3`;
  type Group = Record<'type' | 'kind' | 'name' | 'route' | 'jobs', string>;
  const { records } = await store.transactions.read((runner) =>
    store.table(jobSchema).run<Group>(runner, sql, [CHART_JOBS]),
  );
  const known = new Set(jobsOf(store).routes.known());
  return records.flatMap(({ type, kind, name, route, jobs }) => {
    if (known.has(route)) return [];
    const rows = Number(jobs);
    const message = `${counted(rows, `${kind} job`)} for "${name}" will never run, as the chart no longer has that there. ${REMEDY}`;
    const subject = { state: kind === BACKGROUND ? name : '', ...(kind === TIMER && { action: name }) };
    return problemOf(store, type, { code: 'UNKNOWN_JOB', ...subject, rows, message });
  });
}

/** The open items of tasks that the charts no longer have, and those that lack their tenant. */
export async function strayTasks(store: Store): Promise<ChartProblem[]> {
  const sql = `SELECT {subjectType} AS type, {delegate} AS delegate, COUNT(*) AS items, COUNT({tenant}) AS owned FROM {table}
    WHERE {sortKey} > '' GROUP BY {subjectType}, {delegate} ORDER BY 1, 2`;
  type Group = Record<'type' | 'delegate' | 'items' | 'owned', string>;
  const { records } = await store.transactions.read((runner) =>
    store.table(workSchema).run<Group>(runner, sql),
  );
  return records.flatMap(({ type, delegate, items, owned }) => {
    const finding = (code: ChartProblem['code'], rows: number, what: string): ChartProblem[] =>
      problemOf(store, type, {
        code,
        state: '',
        delegate,
        rows,
        message: `${counted(rows, 'open item')} of "${delegate}" ${what}`,
      });
    const lacking = store.tenancy.covers(type) ? Number(items) - Number(owned) : 0;
    if (type === RUN && lacking > 0) {
      const message = `${counted(lacking, 'open item')} of "${delegate}" can be seen by no tenant. flow.reconcile() fills the tenant in where a run's input has a tenant's entity. Launch the others again with "tenant".`;
      const found = { code: 'MISSING_TENANT', state: '', delegate, rows: lacking, message } as const;
      return [chartProblem({ className: 'Run', name: '' }, found)];
    }
    if (!familyOf(store, type).some(({ model }) => model.rules.delegates.has(delegate)))
      return finding(
        'UNKNOWN_TASK',
        Number(items),
        `will never end, as the chart no longer has that task. ${REMEDY}`,
      );
    return lacking > 0
      ? finding(
          'MISSING_TENANT',
          lacking,
          'can be seen by no tenant. Fill the tenant in with flow.reconcile().',
        )
      : [];
  });
}
