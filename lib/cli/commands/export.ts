import type { Command } from 'commander';
import type { Flow } from '../../runtime/flow';
import { storeOf } from '../../runtime/store-of';
import type { Binding } from '../../storage/binding';
import { findBinding } from '../application/records';
import { useFlow } from '../application/use-flow';
import { LOG_FORMATS } from '../export/log-formats';
import type { EventFilter, LogEvent } from '../export/read-events';
import { choice, globalsOf, instant, misuse, tenantOption } from '../options';
import { counted, printJson, printLine } from '../output/print';
import { Progress } from '../output/progress';
import { extensionOf, writeOutput } from '../output/write-output';

type Format = keyof typeof LOG_FORMATS;

interface Options extends Omit<EventFilter, 'bindings'> {
  readonly format?: Format;
  readonly output?: string;
}

/** Classes that share a table share their history, which goes by the first of them. */
function bindingsFor(flow: Flow, name: string | undefined, { chart, tenant }: Options): Binding[] {
  if (name === undefined) {
    if (chart !== undefined) misuse('--chart needs a class: flowchart export Order --chart payment');
    const { bindings } = storeOf(flow).catalog;
    return bindings.filter(
      (binding) =>
        binding.model.charts.length > 0 &&
        (tenant === undefined || binding.tenant) &&
        binding === bindings.find(({ key }) => key === binding.key),
    );
  }
  const binding = findBinding(flow, name);
  if (chart !== undefined) binding.model.chart(chart);
  return [binding];
}

async function exportLog(
  flow: Flow,
  eventFilter: EventFilter,
  format: Format,
  output: string | undefined,
): Promise<Record<'events' | 'cases', number>> {
  // It loads TypeORM, which `--help` should not wait for.
  const { countEvents, readEvents } = await import('../export/read-events.js');
  const store = storeOf(flow);
  const writer = LOG_FORMATS[format];
  const progress = new Progress('Exporting');
  // A bar would mix with a log that goes to the same terminal.
  const total =
    progress.visible && (output !== undefined || !process.stdout.isTTY)
      ? await countEvents(store, eventFilter)
      : 0;
  const written = { events: 0, cases: 0 };

  async function* chunks(): AsyncGenerator<string> {
    let previous: LogEvent | undefined;
    yield writer.head;
    for await (const events of readEvents(store, eventFilter)) {
      let chunk = '';
      for (const event of events) {
        chunk += writer.event(event, previous);
        if (event.case !== previous?.case) written.cases++;
        previous = event;
      }
      yield chunk;
      written.events += events.length;
      if (total > 0) progress.show(written.events, total);
    }
    yield writer.tail(previous);
  }
  await writeOutput(output, chunks()).finally(() => progress.clear());
  return written;
}

export function addExport(program: Command): void {
  program
    .command('export')
    .description('write the history as an event log for process mining')
    .argument('[class]', 'default: every class with a flowchart')
    .addOption(
      choice(
        '-f, --format <format>',
        "default: by the output's extension, else csv",
        Object.keys(LOG_FORMATS),
      ),
    )
    .option('-o, --output <file>', 'write to a file')
    .option('--chart <name>', 'only this chart of the class')
    .option('--from <time>', 'only moves from then on', instant)
    .option('--to <time>', 'only moves before then', instant)
    .addOption(tenantOption('only the records of this tenant'))
    .action(
      async (
        name: string | undefined,
        { output, format: given, ...eventFilter }: Options,
        command: Command,
      ) => {
        const { json } = globalsOf(command);
        const named = Object.keys(LOG_FORMATS).find((each) => each === extensionOf(output)) as
          Format | undefined;
        const format = given ?? named ?? (json && output === undefined ? 'jsonl' : 'csv');
        const { events, cases } = await useFlow(command, (flow) =>
          exportLog(
            flow,
            {
              ...eventFilter,
              tenant: storeOf(flow).tenancy.read(eventFilter),
              bindings: bindingsFor(flow, name, eventFilter),
            },
            format,
            output,
          ),
        );
        if (output === undefined) return;
        if (json) printJson({ format, output, events, cases });
        else printLine(`Wrote ${counted(events, 'event')} of ${counted(cases, 'case')} to ${output}.`);
      },
    );
}
