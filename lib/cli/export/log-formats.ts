import { element } from '../../diagram/xml';
import type { LogEvent } from './read-events';

export interface LogFormat {
  readonly head: string;
  event(event: LogEvent, previous: LogEvent | undefined): string;
  tail(last: LogEvent | undefined): string;
}

/** A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
function csvCell(value: string | null): string {
  if (value === null) return '';
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(value) && !/^-\d+$/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const csv: LogFormat = {
  head: 'case:concept:name,concept:name,time:timestamp,org:resource,action,from,note\r\n',
  event: (event) =>
    `${[event.case, event.activity, event.at, event.resource, event.action, event.from, event.note].map(csvCell).join(',')}\r\n`,
  tail: () => '',
};

const text = (key: string, value: string | null): string =>
  value === null ? '' : element('string', { key, value });
const timestamp = (value: string): string => element('date', { key: 'time:timestamp', value });

const extension = (name: string, prefix: string): string =>
  element('extension', { name, prefix, uri: `http://www.xes-standard.org/${prefix}.xesext` });

const xes: LogFormat = {
  head: [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<log xes.version="1849-2016" xes.features="" xmlns="http://www.xes-standard.org/">',
    extension('Concept', 'concept'),
    extension('Time', 'time'),
    extension('Organizational', 'org'),
    extension('Lifecycle', 'lifecycle'),
    element('global', { scope: 'trace' }, text('concept:name', '')),
    element(
      'global',
      { scope: 'event' },
      text('concept:name', ''),
      timestamp('1970-01-01T00:00:00.000Z'),
      text('lifecycle:transition', 'complete'),
    ),
    element('classifier', { name: 'Activity', keys: 'concept:name' }),
    '',
  ].join('\n'),
  event(event, previous) {
    const opening =
      event.case === previous?.case
        ? ''
        : `${previous ? '</trace>\n' : ''}<trace>${text('concept:name', event.case)}\n`;
    const attributes = [
      text('concept:name', event.activity),
      timestamp(event.at),
      text('lifecycle:transition', 'complete'),
      text('org:resource', event.resource),
      ...(['action', 'from', 'note'] as const).map((key) => text(key, event[key])),
    ];
    return `${opening}  ${element('event', {}, ...attributes)}\n`;
  },
  tail: (last) => `${last ? '</trace>\n' : ''}</log>\n`,
};

const jsonl: LogFormat = { head: '', event: (event) => `${JSON.stringify(event)}\n`, tail: () => '' };

export const LOG_FORMATS = { csv, xes, jsonl };
