import { listOf } from '../../../flowchart/definition-reader';
import { isPlain } from '../../../flowchart/is-object';
import { HOUR } from '../../../time/duration';
import type { CommonNode, Handler, RetryPolicy, Runner } from '../../tree';
import { Settings } from './settings';

export const HANDLER_OPTIONS = ['rescue', 'onFailure', 'onError', 'onTimeout', 'onCancel'];
export const BLOCK_OPTIONS = ['name', 'if', 'unless', 'undo', 'timeout', 'scratch', ...HANDLER_OPTIONS];
export const TASK_OPTIONS = [...BLOCK_OPTIONS, 'retry'];

const MAX_ATTEMPTS = 1_000_000;

type ErrorClass = abstract new (...args: never[]) => unknown;
type Rescue = (error: unknown) => string | undefined;

function readRetry(outer: Settings): RetryPolicy | undefined {
  const { retry } = outer.values;
  if (retry === undefined) return undefined;
  if (typeof retry !== 'number' && !isPlain(retry))
    outer.wrong('retry', "like { attempts: 3, backoff: '10s' }");
  const given = typeof retry === 'number' ? { attempts: retry } : retry;
  const settings = new Settings(`${outer.subject}, retry`, given, [
    'attempts',
    'backoff',
    'factor',
    'maxBackoff',
  ]);
  const { factor = 1 } = settings.values;
  if (typeof factor !== 'number' || !(factor >= 1 && factor <= 100))
    settings.wrong('factor', 'a number from 1 to 100');
  const backoff = settings.duration('backoff') ?? 0;
  return Object.freeze({
    attempts: settings.count('attempts', 1, MAX_ATTEMPTS) ?? 3,
    backoff,
    factor: factor as number,
    maxBackoff: settings.duration('maxBackoff') ?? Math.max(backoff, HOUR),
  });
}

function readRescue(settings: Settings): Rescue[] | undefined {
  const { rescue } = settings.values;
  if (rescue === undefined) return undefined;
  const groups = isPlain(rescue) ? Object.entries(rescue) : [[undefined, rescue] as const];
  return groups.flatMap(([code, classes]) =>
    listOf(classes).map((type): Rescue => {
      if (typeof type !== 'function' || type.prototype === undefined) {
        settings.wrong('rescue', 'an error class, a list of them, or { code: ErrorClass }');
      }
      const named = type as ErrorClass;
      return (error) => (error instanceof named ? (code ?? named.name) : undefined);
    }),
  );
}

function readScratch(settings: Settings): CommonNode['scratch'] {
  const { scratch } = settings.values;
  if (scratch === undefined || typeof scratch === 'boolean') return scratch || undefined;
  const fields = [...listOf(scratch)];
  return fields.every((field) => typeof field === 'string')
    ? fields
    : settings.wrong('scratch', 'true or field names');
}

export function readCommon(settings: Settings): Omit<CommonNode, 'name' | 'children'> {
  return {
    if: settings.function('if'),
    unless: settings.function('unless'),
    undo: settings.function<Runner>('undo'),
    retry: readRetry(settings),
    timeout: settings.duration('timeout'),
    scratch: readScratch(settings),
    rescue: readRescue(settings),
    onFailure: settings.functions<Handler>('onFailure'),
    onError: settings.functions<Handler>('onError'),
    onTimeout: settings.functions<Handler>('onTimeout'),
    onCancel: settings.functions<Handler>('onCancel'),
  };
}
