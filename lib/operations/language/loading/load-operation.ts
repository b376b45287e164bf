import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isPlain } from '../../../flowchart/is-object';
import { operationNode } from '../builder/block-nodes';
import { Builder } from '../builder/builder';
import type { Operation } from '../builder/operation-type';
import type { OperationNode } from '../../tree';
import { decodeText } from './decode-text';
import { parseDocument } from './parse-document';
import { Problems } from './problems';
import { readHandler } from './read-step-action';
import { readSteps } from './read-steps';
import { type LoadOptions, StepReader } from './step-reader';

const HANDLERS = ['onFailure', 'onError', 'onTimeout', 'onCancel'];
export const DEFINITION_KEYS = [
  '$schema',
  'name',
  'version',
  'description',
  'defaults',
  'timeout',
  'steps',
  ...HANDLERS,
];

function defaultsSchema(top: StepReader): StandardSchemaV1 | undefined {
  const defaults = top.get('defaults')?.value;
  if (defaults === undefined) return undefined;
  if (!isPlain(defaults)) return top.complain('defaults', '"defaults" takes fields and their values.');
  const validate = (input: unknown): { value: unknown } => ({
    value: isPlain(input) ? { ...defaults, ...input } : input,
  });
  return { '~standard': { version: 1, vendor: 'typeorm-flowchart', validate } };
}

/**
 * Makes an operation of YAML or JSON. A wrong definition throws `InvalidDefinition`, whose `problems`
 * give each fault's line and column. Commands are allowed, unless `commands` says otherwise.
 *
 * @example
 * const thumbnails = loadOperation(readFileSync('thumbnails.yaml'), { participants: { notify } });
 */
export function loadOperation(source: string | Uint8Array, options: LoadOptions = {}): Operation {
  const text = decodeText(source);
  const problems = new Problems(text);
  const top = new StepReader(parseDocument(text, problems), { ...options, problems });
  if (!top.item.fields) problems.stop(top.item, 'A definition is a mapping with "name" and "steps".');
  top.allowOnly(DEFINITION_KEYS, 'a definition');

  const steps = readSteps(top, top.get('steps'), 'steps');
  const settings = {
    ...top.plain(['version', 'timeout']),
    ...Object.fromEntries(HANDLERS.map((key) => [key, readHandler(top, key, false)])),
    input: defaultsSchema(top),
    deps: options.deps,
  };
  const tree = top.attempt('name', () => operationNode(top.get('name')?.value, settings, steps));
  problems.throwIfAny();
  return new Builder(tree as OperationNode) as unknown as Operation;
}
