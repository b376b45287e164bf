import { types } from 'node:util';
import { ExternalError } from '../../operations/failure';

function refuse(path: readonly string[], cause: string): never {
  const subject = path.length > 0 ? `the header "${path.join('.')}"` : '"headers"';
  throw new ExternalError(
    'publish_failed',
    `The message cannot be encoded: ${subject} ${cause}. Use text, numbers, dates, bytes, lists or plain objects.`,
  );
}

function encode(value: unknown, path: readonly string[], parents: readonly object[]): unknown {
  if (typeof value === 'bigint') return String(value);
  // `{ '!': type, value }` is amqplib's way to name an AMQP type.
  if (typeof value !== 'object' || value === null || Object.hasOwn(value, '!')) return value;
  if (types.isUint8Array(value)) return Buffer.from(value);
  if (parents.includes(value)) refuse(path, 'contains itself');
  const inner = (item: unknown, key: string | number): unknown =>
    encode(item, [...path, String(key)], [...parents, value]);
  if (Array.isArray(value)) return value.map(inner);

  // A Date, a URL or a Map keeps its content out of its fields, and would arrive as `{}`.
  if (Object.keys(value).length === 0) {
    const { toJSON } = value as { toJSON?: () => unknown };
    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (typeof toJSON === 'function') return toJSON.call(value) ?? refuse(path, `is an invalid ${kind}`);
    if (kind !== 'Object') refuse(path, `is of type ${kind}`);
  }

  // amqplib also sends inherited fields.
  const fields: [string, unknown][] = [];
  for (const key in value) fields.push([key, inner(Reflect.get(value, key), key)]);
  return Object.fromEntries(fields);
}

/** Headers as amqplib can write them. Dates and bigints become text, as they do in a body. */
export const encodeHeaders = (headers: unknown): unknown => encode(headers, [], []);
