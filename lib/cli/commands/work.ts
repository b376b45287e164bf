import type { Command } from 'commander';
import type { Flow } from '../../runtime/flow';
import type { WorkFigures, WorkFilter, WorkKeys } from '../../work/types';
import type { WorkItem } from '../../workchart/item';
import { findPerson, findSubject, printable, referenceTo } from '../application/records';
import { answer } from '../application/use-flow';
import { choice, instant, listCommand, tenantOption } from '../options';
import { type Cell, type Columns, printLine, printPage, printTable } from '../output/print';

type Item = Omit<WorkItem<string, string>, 'trace'>;
type FilterOptions = Partial<Record<'entity' | 'delegate' | 'group' | 'owner', string>>;

const KEYS = ['owner', 'group', 'delegate', 'priority'];

const COLUMNS: Columns<Item> = {
  ID: ({ id }) => id,
  TASK: ({ delegate }) => delegate,
  SUBJECT: ({ subject }) => subject,
  STATUS: ({ status }) => status,
  OWNER: ({ owner }) => owner,
  GROUP: ({ group }) => group,
  PRIORITY: ({ priority }) => priority,
  DEADLINE: ({ deadlineAt }) => deadlineAt,
  SLA: ({ sla }) => sla,
};

const inHours = (milliseconds: number | null): Cell =>
  milliseconds === null ? null : `${(milliseconds / 3_600_000).toFixed(1)} h`;

const FIGURES: Columns<WorkFigures> = {
  COMPLETED: ({ completed }) => completed,
  CANCELLED: ({ cancelled }) => cancelled,
  MET: ({ met }) => met,
  MISSED: ({ missed }) => missed,
  MEDIAN: ({ median }) => inHours(median),
  P90: ({ p90 }) => inHours(p90),
};

function keyColumn(by: keyof WorkKeys): Columns<Partial<WorkKeys>> {
  return { [by.toUpperCase()]: (row) => row[by] as Cell };
}

function printableItem(flow: Flow, item: WorkItem): Item {
  const subject = referenceTo(flow, item.subject) ?? `${item.kind}:${(item.subject as { id?: string }).id}`;
  return printable(flow, { ...item, subject }) as unknown as Item;
}

function withFilterOptions(command: Command): Command {
  return command
    .option('--entity <subject>', 'a class or a record: Order, Order:17')
    .option('--delegate <name>', 'only this task')
    .option('--group <name>', "only this group's")
    .option('--owner <person>', 'only what this person holds: User:7')
    .addOption(tenantOption());
}

async function filterOf(
  flow: Flow,
  { entity, owner }: FilterOptions,
): Promise<Record<'entity' | 'owner', object | undefined>> {
  return { entity: await findSubject(flow, entity), owner: await findPerson(flow, owner) };
}

function addList(work: Command): void {
  withFilterOptions(listCommand(work, 'list open work, by default the most urgent first'))
    .option('--for <person>', "this person's inbox: User:7")
    .addOption(
      choice('--status <status>', 'default: what is open', ['offered', 'assigned', 'completed', 'cancelled']),
    )
    .addOption(choice('--sla <status...>', 'only these', ['onTrack', 'pastGoal', 'pastDeadline']))
    .addOption(choice('--order <order>', 'default: priority', ['priority', 'deadline', 'oldest', 'newest']))
    .option('--lender <person>', 'only what this person has lent out: User:7')
    .action(
      (
        options: FilterOptions & Pick<WorkFilter, 'status'> & { for?: string; lender?: string },
        command: Command,
      ) =>
        answer(
          command,
          async (flow) => {
            const { for: viewer, lender: lenderName, ...rest } = options;
            const [person, lender] = [await findPerson(flow, viewer), await findPerson(flow, lenderName)];
            // `for: undefined` is refused, lest a missing user see everyone's work.
            const filter = {
              ...rest,
              ...(await filterOf(flow, options)),
              ...(person && { for: person }),
              ...(lender && { lender }),
            };
            const { items, next } = await flow.work.list(filter);
            return { items: items.map((item) => printableItem(flow, item)), next };
          },
          (page) => printPage(page, COLUMNS, 'No work.'),
        ),
    );
}

function addFigures(work: Command): void {
  withFilterOptions(work.command('counts').description('count open and late work'))
    .addOption(choice('--by <key>', 'what to split it by', KEYS).default('owner'))
    .action((options: FilterOptions & { by: keyof WorkKeys }, command: Command) =>
      answer(
        command,
        async (flow) =>
          printable(flow, await flow.work.counts({ ...options, ...(await filterOf(flow, options)) })),
        (rows) =>
          printTable(
            rows,
            {
              ...keyColumn(options.by),
              OPEN: ({ open }) => open,
              'PAST GOAL': ({ pastGoal }) => pastGoal,
              LATE: ({ late }) => late,
            },
            'No work.',
          ),
      ),
    );
  withFilterOptions(work.command('report').description('show how finished work did against its SLAs'))
    .option('--from <time>', 'what finished from then on', instant)
    .option('--to <time>', 'what finished up to then', instant)
    .addOption(choice('--by <key>', 'what to split it by', KEYS))
    .action((options: FilterOptions & { by?: keyof WorkKeys }, command: Command) =>
      answer(
        command,
        async (flow) =>
          printable(flow, await flow.work.report({ ...options, ...(await filterOf(flow, options)) })),
        (report) =>
          options.by
            ? printTable(report.breakdown, { ...keyColumn(options.by), ...FIGURES }, 'No finished work.')
            : printTable([report], FIGURES, ''),
      ),
    );
}

export function addWork(program: Command): void {
  const work = program.command('work').description('list, count and reassign work');
  addList(work);
  addFigures(work);
  work
    .command('reassign <id> <person>')
    .description('give an item to someone else: User:7')
    .option('--by <person>', 'who did it, for the trace')
    .option('--note <text>', 'why, for the trace')
    .action((id: string, to: string, { by, note }: { by?: string; note?: string }, command: Command) =>
      answer(
        command,
        async (flow) => {
          const [owner, actor = null] = [await findPerson(flow, to), await findPerson(flow, by)];
          return printableItem(flow, await flow.work.reassign(id, owner as object, actor, { note }));
        },
        ({ delegate, subject, owner }) => printLine(`${delegate} of ${subject} is assigned to ${owner}.`),
      ),
    );
}
