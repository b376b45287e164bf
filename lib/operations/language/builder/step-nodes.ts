/* The nodes that have no body. The builder and the loader both make theirs here. */
import { types } from 'node:util';
import { toMilliseconds } from '../../../time/duration';
import { stepTemplates } from '../step-template';
import type { Node } from '../../tree';
import { BLOCK_OPTIONS, TASK_OPTIONS } from './common-options';
import { fieldReader, makeNode } from './make-node';
import type { Settings } from './settings';

function mustBeFunction(settings: Settings, what: string, value: unknown): unknown {
  return typeof value === 'function' ? value : settings.refuse(what, 'must be a function.');
}

export function stepNode(name: unknown, run: unknown, options?: unknown): Node {
  const { name: usual, ...template } = stepTemplates.get(run as object) ?? {
    kind: 'step' as const,
    name: undefined,
  };
  const fallback = usual ?? ((run as { name?: string } | undefined)?.name || undefined);
  return makeNode(template.kind, name ?? fallback, options, TASK_OPTIONS, (settings) => ({
    ...template,
    run: mustBeFunction(settings, 'its body', run),
  }));
}

export function actionNode(entity: unknown, action: unknown, options?: unknown): Node {
  return makeNode('action', action, options, [...TASK_OPTIONS, 'input', 'by', 'note'], (settings) => ({
    entity: fieldReader(entity),
    action,
    input: settings.reader('input'),
    by: settings.reader('by'),
    note: settings.reader('note'),
  }));
}

export function finishNode(condition: unknown, changes?: unknown, options?: object): Node {
  const all = { ...options, if: condition, with: changes };
  return makeNode('finish', 'finish', all, ['name', 'if', 'unless', 'with'], (settings) => ({
    with: settings.reader('with'),
  }));
}

export function sleepNode(time: unknown, options?: unknown): Node {
  return makeNode('sleep', 'sleep', options, BLOCK_OPTIONS, (settings) => {
    if (typeof time === 'function') return { time, label: '' };
    if (!types.isDate(time)) toMilliseconds(time, `${settings.subject}: its time`);
    else if (Number.isNaN(time.getTime())) settings.refuse('its time', 'is an invalid date.');
    const parts = (): string[] => Object.entries(time as object).map(([unit, amount]) => `${amount} ${unit}`);
    const label = types.isDate(time)
      ? time.toISOString()
      : typeof time === 'string'
        ? time
        : parts().join(' ');
    return { time: () => time, label };
  });
}

export function waitForNode(signal: unknown, options?: unknown): Node {
  return makeNode('waitFor', signal, options, [...BLOCK_OPTIONS, 'input', 'into'], (settings) => ({
    signal:
      typeof signal === 'string' && signal !== '' ? signal : settings.refuse('its signal', 'must be a name.'),
    input: settings.schema('input'),
    into: settings.name('into'),
  }));
}

export function waitUntilNode(condition: unknown, options?: unknown): Node {
  return makeNode('waitUntil', 'waitUntil', options, [...TASK_OPTIONS, 'every'], (settings) => {
    const every = settings.duration('every');
    if (every === 0) settings.refuse('every', 'must be longer than 0.');
    return { run: mustBeFunction(settings, 'its condition', condition), every };
  });
}

export const ASSIGN_OPTIONS = ['group', 'to', 'goalTime', 'deadline', 'priority', 'into', 'byInto'];

export function assignNode(name: unknown, options?: unknown): Node {
  return makeNode(
    'assign',
    name,
    options,
    [...BLOCK_OPTIONS, ...ASSIGN_OPTIONS, 'input', 'calendar', 'show'],
    (settings) => {
      const { values } = settings;
      const fixed = (option: string): boolean =>
        typeof values[option] !== 'function' && !types.isDate(values[option]);
      const [goal, deadline] = ['goalTime', 'deadline'].map((time) =>
        fixed(time) ? settings.duration(time) : undefined,
      );
      if (goal !== undefined && deadline !== undefined && goal > deadline) {
        settings.refuse('goalTime', 'is after its deadline.');
      }
      if (fixed('group')) settings.name('group');
      if (fixed('priority')) settings.count('priority', -1_000_000, 1_000_000);
      const { calendar } = values as { calendar?: { add?: unknown } | null };
      if (calendar !== undefined && typeof calendar?.add !== 'function')
        settings.wrong('calendar', 'what businessCalendar() gives');
      const { show } = values;
      if (show !== undefined && !(Array.isArray(show) && show.every((field) => typeof field === 'string')))
        settings.wrong('show', 'a list of the names of fields');
      return {
        calendar,
        show: (show as string[] | undefined)?.slice(),
        group: settings.reader('group'),
        to: values.to === undefined ? undefined : fieldReader(values.to),
        goalTime: settings.reader('goalTime'),
        deadline: settings.reader('deadline'),
        priority: settings.reader('priority'),
        input: settings.schema('input'),
        into: settings.name('into'),
        byInto: settings.name('byInto'),
      };
    },
  );
}
