import { types } from 'node:util';
import { InvalidArgument, InvalidDefinition } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import { isPlain } from '../../flowchart/is-object';
import type { Data } from '../data';
import { suggest } from '../suggest';

const FIELD_PATH = /^[\p{L}\p{N}_$-]+(?:\.[\p{L}\p{N}_$-]+|\[\d+\])*$/u;
const PLACEHOLDER = /\$\$\{|\$\{([^}]*)(\}|$)/g;

export const MISSING = Symbol('missing');

export function parsePath(text: string): string[] {
  const path = text.trim();
  if (FIELD_PATH.test(path)) return path.replaceAll(']', '').split(/[.[]/);
  throw new InvalidDefinition(
    `\${${text.slice(0, 80)}} is not a field. Write it like \${order.lines.0.sku}, or $\${ for a plain "\${".`,
  );
}

/** Reads only a value's own fields, so nothing is reached through a prototype. */
export function readPath(data: Data, path: readonly string[]): unknown {
  let value: unknown = data;
  for (const key of path) {
    if (value === null || value === undefined || !Object.hasOwn(value, key)) return MISSING;
    value = (value as Data)[key];
  }
  return value === undefined ? MISSING : value;
}

export function requirePath(data: Data, path: readonly string[]): unknown {
  const value = readPath(data, path);
  if (value !== MISSING) return value;
  const [first = ''] = path;
  const hint =
    Object.hasOwn(data, first) || Object.keys(data).length === 0
      ? ''
      : ` ${suggest(first, Object.keys(data))}`;
  throw new InvalidArgument(`The data has no field \${${path.join('.')}}.${hint}`);
}

export function asText(value: unknown, source: string): string {
  if (types.isDate(value)) return value.toISOString();
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  const found = Array.isArray(value) ? 'a list' : describeValue(value);
  throw new InvalidArgument(`${source} is ${found}, which cannot stand in text.`);
}

/** Text that is one `${field}` and nothing else gives the field's value as it is. Values are never scanned again. */
export function compileText(text: string): (data: Data) => unknown {
  const parts: (string | string[])[] = [];
  let read = 0;
  for (const { 0: match, 1: path, 2: closing, index = 0 } of text.matchAll(PLACEHOLDER)) {
    if (closing === '') throw new InvalidDefinition(`"${match.slice(0, 80)}" lacks its closing "}".`);
    parts.push(text.slice(read, index), path === undefined ? '${' : parsePath(path));
    read = index + match.length;
  }
  const all = [...parts, text.slice(read)].filter((part) => part !== '');
  const [only] = all;
  if (all.length === 1 && Array.isArray(only)) return (data) => requirePath(data, only);
  return (data) =>
    all
      .map((part) => (Array.isArray(part) ? asText(requirePath(data, part), `\${${part.join('.')}}`) : part))
      .join('');
}

/** Substitutes in every text of a value, however nested. Keys stay as they are. */
export function compileValue(value: unknown): (data: Data) => unknown {
  if (typeof value === 'string') return compileText(value);
  if (Array.isArray(value)) {
    const items = value.map(compileValue);
    return (data) => items.map((item) => item(data));
  }
  if (!isPlain(value)) return () => value;
  const fields = Object.entries(value).map(([key, field]) => [key, compileValue(field)] as const);
  return (data) => Object.fromEntries(fields.map(([key, field]) => [key, field(data)]));
}
