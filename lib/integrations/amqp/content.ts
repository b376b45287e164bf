import { types } from 'node:util';
import { InvalidArgument } from '../../errors';

const MAX_JSON_BYTES = 1024 * 1024;

export function encodeBody(body: unknown): { content: Buffer; contentType: string } {
  if (types.isUint8Array(body))
    return { content: Buffer.from(body), contentType: 'application/octet-stream' };
  const text = JSON.stringify(body ?? null, (_key, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return { content: Buffer.from(text), contentType: 'application/json' };
}

function encodingOf([first, second]: Buffer): string {
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  return first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** No content at all is undefined, as in a reply that only says "done". */
export function decodeBody(content: Buffer): unknown {
  if (content.length > MAX_JSON_BYTES) {
    throw new InvalidArgument(`The body has ${content.length} bytes, and the limit is ${MAX_JSON_BYTES}.`);
  }
  try {
    const text = new TextDecoder(encodingOf(content), { fatal: true }).decode(content);
    return text.trim() === '' ? undefined : JSON.parse(text);
  } catch (cause) {
    throw new InvalidArgument(`The body is not JSON in UTF-8: ${(cause as Error).message}`, { cause });
  }
}
