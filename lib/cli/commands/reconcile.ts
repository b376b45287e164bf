import type { Command } from 'commander';
import type { AnyCharted, AnyClass } from '../../flowchart/names';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import type { Binding } from '../../storage/binding';
import type { Reconciled, ReconcileOptions } from '../../upkeep/types';
import { findBinding } from '../application/records';
import { answerInPages } from '../in-pages';
import { jsonObject, misuse, tenantOption } from '../options';
import { counted } from '../output/print';

function describe({ opened, scheduled, cancelled }: Reconciled, { dryRun }: ReconcileOptions): string {
  const [open, start, cancel] = dryRun
    ? ['Would open', 'start', 'cancel']
    : ['Opened', 'started', 'cancelled'];
  return `${open} ${counted(opened, 'task')}, ${start} ${counted(scheduled, 'timer')} and ${cancel} ${counted(cancelled, 'stray')}.`;
}

/** A class covers the subclasses in its table, and a shared class is no tenant's. */
function everyClass(flow: Flow, { tenant }: ReconcileOptions): Binding[] {
  const { catalog, tenancy } = storeOf(flow);
  const isForAll = tenant === undefined || !tenancy.isOn;
  const bindings = catalog.bindings.filter((binding) => isForAll || binding.tenant);
  return bindings.filter(
    ({ key, model }) =>
      !bindings.some((other) => other.key === key && model.type.prototype instanceof other.model.type),
  );
}

async function reconcileAll(
  flow: Flow,
  bindings: readonly Binding[],
  options: ReconcileOptions,
): Promise<Reconciled> {
  let total: Reconciled = { opened: 0, scheduled: 0, cancelled: 0 };
  const plus = ({ opened, scheduled, cancelled }: Reconciled): Reconciled => ({
    opened: total.opened + opened,
    scheduled: total.scheduled + scheduled,
    cancelled: total.cancelled + cancelled,
  });
  const onProgress = (counts: Reconciled): unknown => options.onProgress?.(plus(counts));
  for (const { model } of bindings)
    total = plus(await flow.reconcile(model.type as AnyClass<AnyCharted>, { ...options, onProgress }));
  return total;
}

export function addReconcile(program: Command): void {
  program
    .command('reconcile')
    .description('open missing tasks, start missing timers and cancel strays')
    .argument('[class]', 'default: every class with a chart')
    .option('--where <json>', 'only the rows with these values', jsonObject)
    .addOption(tenantOption())
    .option('--dry-run', 'count, and change nothing')
    .action((name: string | undefined, given: ReconcileOptions, command: Command) => {
      if (name === undefined && given.where)
        misuse(`--where needs a class: flowchart reconcile Order --where '{"id":17}'`);
      return answerInPages<Reconciled>(
        command,
        'Reconciling',
        (flow, options) =>
          reconcileAll(flow, name === undefined ? everyClass(flow, given) : [findBinding(flow, name)], {
            ...given,
            ...options,
          }),
        (counts) => describe(counts, given),
      );
    });
}
