import { InvalidDefinition, NotFound } from '../../errors';
import { checkOptions } from '../../flowchart/check-options';
import type { Store } from '../../storage/store';
import { type DefinitionRow, definitionSchema } from '../../storage/tables/run-tables';
import type { Operation } from '../language/builder/operation-type';
import { decodeText } from '../language/loading/decode-text';
import { loadOperation } from '../language/loading/load-operation';
import type { LoadOptions } from '../language/loading/step-reader';
import type { OperationNode } from '../tree';
import { isKey, pageSize, refuseCursor } from './calls/paging';
import type { StoredDefinition } from './run-types';
import { toAscii } from './encoding/stored-text';

/**
 * Operations in YAML or JSON, kept in the database by name and version. A version never changes.
 *
 * @example
 * await flow.definitions.save(readFileSync('onboarding.yaml'));
 * await flow.runs.launch('onboarding', { employee });
 */
export interface FlowDefinitions {
  /** Checks it whole, and rejects `InvalidDefinition` with each problem. Saving the same text again changes nothing. */
  save(source: string | Uint8Array): Promise<StoredDefinition>;
  /** The given version, or the highest. */
  get(name: string, version?: number): Promise<StoredDefinition | null>;
  /** By name, and the highest version first. */
  list(filter?: {
    name?: string;
    limit?: number;
    after?: string | null;
  }): Promise<{ items: StoredDefinition[]; next: string | null }>;
  /** As an operation, to call or to draw. */
  load(name: string, version?: number): Promise<Operation>;
}

function describe({ name, version, source, createdAt }: DefinitionRow): StoredDefinition {
  return { name, version, source: JSON.parse(source) as string, createdAt: new Date(createdAt) };
}

export class Definitions implements FlowDefinitions {
  private readonly loaded = new Map<string, Operation>();
  private readonly trees = new WeakSet<OperationNode>();

  constructor(
    private readonly store: Store,
    private readonly options: LoadOptions,
  ) {}

  holds(tree: OperationNode): boolean {
    return this.trees.has(tree);
  }

  async names(): Promise<string[]> {
    const table = this.store.table(definitionSchema);
    const sql = 'SELECT DISTINCT {name} AS name FROM {table}';
    const { records } = await this.store.transactions.read((runner) =>
      table.run<{ name: string }>(runner, sql),
    );
    return records.map(({ name }) => name);
  }

  async save(given: string | Uint8Array): Promise<StoredDefinition> {
    const { store } = this;
    const source = decodeText(given);
    const { name, version } = loadOperation(source, this.options);
    const row = { name, version, source: toAscii(JSON.stringify(source)), createdAt: store.now().getTime() };
    try {
      await store.transactions.run(async (transaction) => {
        await store.table(definitionSchema).insert(transaction.runner, [row]);
        transaction.onRollback(() => this.loaded.delete(`${version}:${name}`));
      });
      return describe(row);
    } catch (error) {
      if (!store.dialect.isUniqueViolation(error)) throw error;
    }
    const stored = await this.get(name, version);
    if (stored?.source === source) return stored;
    throw new InvalidDefinition(
      `Version ${version} of "${name}" is stored already, with other text, and runs may depend on it. Give this one a new "version".`,
    );
  }

  async get(name: string, version?: number): Promise<StoredDefinition | null> {
    if (!isKey(name) || (version !== undefined && version !== (version | 0))) return null;
    const [where, parameters] =
      version === undefined ? ['', [name]] : [' AND {version} = ?', [name, version]];
    const [found] = await this.select(`WHERE {name} = ?${where} ORDER BY {version} DESC LIMIT 1`, parameters);
    return found?.name === name ? found : null;
  }

  async list(filter: Parameters<FlowDefinitions['list']>[0] = {}): ReturnType<FlowDefinitions['list']> {
    checkOptions('definitions.list', filter, ['name', 'limit', 'after']);
    const { name, limit, after } = filter;
    const size = pageSize(limit);
    if (name !== undefined && !isKey(name)) return { items: [], next: null };
    const conditions = name === undefined ? ['1 = 1'] : ['{name} = ?'];
    const parameters: unknown[] = name === undefined ? [] : [name];
    if (after) {
      const [, version, last] =
        /^(\d{1,10}):(.+)$/s.exec(Buffer.from(String(after), 'base64url').toString()) ?? [];
      if (!isKey(last) || Number(version) !== (Number(version) | 0)) refuseCursor(after);
      conditions.push('({name} > ? OR ({name} = ? AND {version} < ?))');
      parameters.push(last, last, Number(version));
    }
    const found = await this.select(
      `WHERE ${conditions.join(' AND ')} ORDER BY {name}, {version} DESC LIMIT ${size + 1}`,
      parameters,
    );
    const items = found.slice(0, size);
    const last = found.length > size && items.at(-1);
    return { items, next: last ? Buffer.from(`${last.version}:${last.name}`).toString('base64url') : null };
  }

  async load(name: string, version?: number): Promise<Operation> {
    const known = this.loaded.get(`${version}:${name}`);
    if (known) return known;
    const stored = await this.get(name, version);
    if (!stored)
      throw new NotFound(
        `No definition "${name}"${version === undefined ? '' : ` of version ${version}`} is stored.`,
      );
    const key = `${stored.version}:${name}`;
    const operation = this.loaded.get(key) ?? loadOperation(stored.source, this.options);
    this.trees.add(operation.tree);
    this.loaded.set(key, operation);
    return operation;
  }

  private async select(rest: string, parameters: unknown[]): Promise<StoredDefinition[]> {
    const table = this.store.table(definitionSchema);
    return (await this.store.transactions.read((runner) => table.select(runner, rest, parameters))).map(
      describe,
    );
  }
}
