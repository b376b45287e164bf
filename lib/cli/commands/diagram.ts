import type { Command } from 'commander';
import { type DiagramOptions, type DiagramSubject, toDot, toMermaid, toSvg } from '../../diagram';
import { NotFound } from '../../errors';
import type { AnyCharted, AnyClass } from '../../flowchart/names';
import { isCharted, modelOf } from '../../mixin/model';
import { suggest } from '../../operations/suggest';
import type { Flow } from '../../runtime/flow';
import { type Application, loadApplication } from '../application/application';
import { findSubject } from '../application/records';
import { useFlow } from '../application/use-flow';
import { choice, globalsOf, misuse, tenantOption, type TenantOptions } from '../options';
import { printJson } from '../output/print';
import { extensionOf, writeOutput } from '../output/write-output';
import { readPipeline } from '../pipeline/read-pipeline';
import { requireRun } from './runs';

const FORMATS = { mermaid: toMermaid, dot: toDot, svg: toSvg };
const BY_EXTENSION: Readonly<Record<string, keyof typeof FORMATS>> = { svg: 'svg', dot: 'dot', gv: 'dot' };

interface Options extends Pick<DiagramOptions, 'chart' | 'direction'>, TenantOptions {
  readonly format?: keyof typeof FORMATS;
  readonly output?: string;
  readonly counts?: boolean;
  readonly run?: string;
  readonly participants?: string;
}

type Found = readonly [subject: unknown, options?: DiagramOptions];

function pick<T extends { readonly name: string }>(candidates: readonly T[], name: string | undefined): T {
  const names = [...new Set(candidates.map((candidate) => candidate.name))];
  if (name === undefined && names.length > 1) misuse(`Name what to draw: ${names.join(', ')}.`);
  const found = candidates.find((candidate) => candidate.name === (name ?? names[0]));
  if (found) return found;
  if (name === undefined) throw new NotFound('The module has no class with a chart, and no operation.');
  throw new NotFound(`No class with a chart, and no operation, is named "${name}". ${suggest(name, names)}`);
}

/** A definition is drawn without connecting, so that it needs no database. */
async function declaredClasses({ dataSource, classes }: Application): Promise<AnyClass[]> {
  if (dataSource?.entityMetadatas.length === 0) {
    await (dataSource as unknown as { buildMetadatas(): Promise<void> }).buildMetadatas();
  }
  return [...classes, ...(dataSource?.entityMetadatas ?? []).map(({ target }) => target).filter(isCharted)];
}

const tenantOf = ({ tenant }: Options): TenantOptions => (tenant === undefined ? {} : { tenant });

async function findStored(flow: Flow, reference: string, options: Options): Promise<Found> {
  const subject = await findSubject(flow, reference);
  const type = (typeof subject === 'function' ? subject : subject?.constructor) as AnyClass<AnyCharted>;
  const { charts } = modelOf(type);
  const chart = options.chart ?? (charts.some(({ name }) => name === '') ? '' : charts[0]?.name);
  const counts = options.counts ? await flow.countByState(type, { chart, ...tenantOf(options) }) : undefined;
  return [
    subject,
    { counts, history: subject === type ? undefined : await flow.history(subject as AnyCharted) },
  ];
}

async function find(name: string | undefined, options: Options, command: Command): Promise<Found> {
  const { run: id } = options;
  if (id !== undefined && name !== undefined) misuse('Give a subject or --run, not both.');
  if (options.tenant !== undefined && id === undefined && !options.counts)
    misuse('--tenant needs --counts or --run.');
  if (/^(ya?ml|json)$/.test(extensionOf(name)))
    return [(await readPipeline(name as string, options.participants)).operation];
  if (id !== undefined) {
    return await useFlow(command, async (flow) => [
      await requireRun(flow, id, tenantOf(options)),
      { history: await flow.runs.history(id, tenantOf(options)) },
    ]);
  }
  const application = await loadApplication(command);
  const classes = await declaredClasses(application);
  if (options.counts || name?.includes(':')) {
    return await useFlow(
      command,
      (flow) => findStored(flow, name ?? pick(classes, name).name, options),
      application,
    );
  }
  const operations = (await application.flow?.runs.operations()) ?? [];
  return [pick([...classes, ...operations, ...application.operations], name)];
}

export function addDiagram(program: Command): void {
  program
    .command('diagram')
    .description('draw a class, a record, an operation or a run')
    .argument('[subject]', 'Order, Order:17, the name of an operation, or a YAML or JSON file')
    .addOption(
      choice(
        '-f, --format <format>',
        "default: by the output's extension, else mermaid",
        Object.keys(FORMATS),
      ),
    )
    .option('-o, --output <file>', 'write to a file')
    .option('--chart <name>', "which of a class's charts")
    .addOption(choice('--direction <direction>', 'which way it reads', ['right', 'down']))
    .option('--counts', 'show how many rows are in each state')
    .option('--run <id>', 'draw a run, with its position and path')
    .addOption(tenantOption("with --counts or --run: only this tenant's"))
    .option('--participants <file>', 'for a YAML or JSON file: a module that exports its participants')
    .action(async (name: string | undefined, options: Options, command: Command) => {
      const { output, chart, direction, format = BY_EXTENSION[extensionOf(output)] ?? 'mermaid' } = options;
      if (!options.format && /^(png|jpe?g|gif|pdf|webp)$/.test(extensionOf(output))) {
        misuse(
          `A diagram cannot be written as ${extensionOf(output)}. Name a file that ends in .svg, .dot or .mmd.`,
        );
      }
      const [subject, stored] = await find(name, options, command);
      const diagram = (
        await FORMATS[format](subject as DiagramSubject, { ...stored, chart, direction })
      ).trimEnd();
      const { json } = globalsOf(command);
      if (output !== undefined || !json) await writeOutput(output, [`${diagram}\n`]);
      if (json) printJson(output === undefined ? { format, diagram } : { format, output });
    });
}
