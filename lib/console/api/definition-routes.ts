import { InvalidDefinition, NotFound } from '../../errors';
import type { Schedule, StoredDefinition } from '../../operations/durable/run-types';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { InvalidSource } from '../http/problem';
import type { JsonSchema } from '../json-schema';
import { path } from '../paths';
import { resource, verb } from '../routing/define';
import { PAGE_SIZE, PAGING, required, text, whole } from '../routing/parameters';
import { type Guard, needs, type Route } from '../routing/route';
import type { RequestContext } from '../request-context';
import { aboutOperation } from './run-access';
import { listOf, pageOf, ref } from './schemas';

export interface OperationView {
  readonly name: string;
  readonly version: number;
  readonly stored: boolean;
  readonly input: JsonSchema | null;
  readonly schedules: readonly Omit<Schedule, 'operation'>[];
}

export const VERSION = { version: whole('Default: the highest.', 0, 2 ** 31 - 1) };

export const definitionGuard: Guard<{ byDefault: boolean; operation: string }> = {
  permission: 'definition.read',
  find: (_, { params: { name = '' } }) => ({ byDefault: false, operation: name }),
};

export async function listOperations(context: RequestContext): Promise<OperationView[]> {
  const { runs } = context.flow;
  const known = await context.permitted('definition.read', await runs.operations(), aboutOperation);
  const schedules = await runs.schedules();
  return known.map(({ name, version, stored, input }) => ({
    ...{ name, version, stored, input: input ? jsonSchemaOf(input) : null },
    schedules: schedules
      .filter(({ operation }) => operation === name)
      .map(({ key, cron, zone, nextAt }) => ({ key, cron, zone, nextAt })),
  }));
}

const summaryOf = ({ name, version, createdAt }: StoredDefinition): Omit<StoredDefinition, 'source'> => ({
  name,
  version,
  createdAt,
});

export const definitionRoutes: readonly Route[] = [
  resource({
    id: 'listOperations',
    summary: 'What can be launched: the highest version of each operation, in code or stored',
    path: '/operations',
    guard: needs('definition.read'),
    answer: listOf('Operation'),
    run: async (context) => ({ items: await listOperations(context) }),
  }),
  resource({
    id: 'listDefinitions',
    summary: 'Stored definitions, by name and then highest version first',
    path: '/definitions',
    guard: needs('definition.read'),
    parameters: { name: text('Only the versions of this one.'), ...PAGING },
    answer: pageOf('DefinitionSummary'),
    async run(context, _, { limit = PAGE_SIZE, ...filter }) {
      const { items, next } = await context.flow.definitions.list({ ...filter, limit });
      return {
        items: (await context.permitted('definition.read', items, aboutOperation)).map(summaryOf),
        next,
      };
    },
  }),
  resource({
    id: 'getDefinition',
    summary: 'One stored definition, with its text',
    path: '/definitions/:name',
    guard: definitionGuard,
    parameters: VERSION,
    answer: ref('Definition'),
    async run({ flow }, { operation }, { version }) {
      const stored = await flow.definitions.get(operation, version);
      if (stored) return { ...summaryOf(stored), source: stored.source };
      throw new NotFound(`No such version of ${JSON.stringify(operation.slice(0, 100))} is stored.`);
    },
  }),
  ...verb({
    id: 'saveDefinition',
    summary: 'Check a definition and store it. A version never changes',
    path: '/definitions',
    guard: needs('definition.write'),
    parameters: { source: required(text('YAML or JSON.', 1_000_000)) },
    answer: ref('DefinitionSummary'),
    async run({ flow }, _, { source }) {
      try {
        return summaryOf(await flow.definitions.save(source));
      } catch (error) {
        throw error instanceof InvalidDefinition ? new InvalidSource(error.message, error.problems) : error;
      }
    },
    async outcome({ name, version }, { context }) {
      const isHidden = (await context.flow.runs.operations()).some(
        (known) => known.name === name && !known.stored,
      );
      const page = path`/definitions/${name}`;
      return isHidden
        ? { notice: 'saveHidden', path: `${page}?version=${version}` }
        : { notice: 'save', path: page };
    },
  }),
];
