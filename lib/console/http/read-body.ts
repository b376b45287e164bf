import type { IncomingRequest } from './incoming-request';
import { malformed, Refusal } from './problem';

const DEPTH_LIMIT = 24;

const mediaType = ({ headers }: Request): string =>
  (headers.get('content-type') ?? '').replace(/;.*/s, '').trim().toLowerCase();

export const isForm = (request: Request): boolean =>
  mediaType(request) === 'application/x-www-form-urlencoded';

/** A post with no body, such as a claim, needs no type. A form of another site always has one. */
export const isJson = (request: Request): boolean => ['application/json', ''].includes(mediaType(request));

/** Refuses what a database, or code that walks the value, would choke on. */
export function checkValue(value: unknown, place = 'The body', depth = 0): void {
  if (typeof value === 'string' && value.includes('\0')) {
    throw malformed(`${place} holds the character U+0000. Remove it.`);
  }
  if (typeof value !== 'object' || value === null) return;
  if (depth >= DEPTH_LIMIT) throw malformed(`${place} is nested deeper than ${DEPTH_LIMIT} levels.`);
  for (const [key, item] of Object.entries(value)) {
    if (key === '__proto__') throw malformed(`${place} has a key named __proto__. Rename it.`);
    checkValue(key, place);
    checkValue(item, place, depth + 1);
  }
}

async function readText(incoming: IncomingRequest, limit: number): Promise<string> {
  const { headers } = incoming.request;
  const tooLarge = (): Refusal =>
    new Refusal('BODY_TOO_LARGE', `The body is larger than the limit of ${limit} bytes. Send less.`);
  if (Number(headers.get('content-length')) > limit) throw tooLarge();
  if ((headers.get('content-encoding') ?? 'identity') !== 'identity') {
    throw new Refusal('UNSUPPORTED_MEDIA_TYPE', 'The body is compressed. Send it without Content-Encoding.');
  }
  const source = incoming.body();
  const chunks = [];
  let size = 0;
  try {
    for await (const chunk of source) {
      if ((size += chunk.length) > limit) break;
      chunks.push(chunk);
    }
  } catch {
    throw malformed('The body broke off before its end. Send it again.');
  }
  if (size > limit) throw tooLarge();
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Buffer.concat(chunks));
  } catch {
    throw malformed('The body is not UTF-8.');
  }
}

export async function readJson(incoming: IncomingRequest, limit: number): Promise<Record<string, unknown>> {
  if (!isJson(incoming.request)) {
    throw new Refusal('UNSUPPORTED_MEDIA_TYPE', 'Send JSON, with Content-Type: application/json.');
  }
  const text = await readText(incoming, limit);
  let body: unknown;
  try {
    body = text.trim() === '' ? {} : JSON.parse(text);
  } catch (error) {
    throw malformed(`The body is not JSON: ${(error as Error).message}.`);
  }
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw malformed('The body must be a JSON object.');
  }
  checkValue(body);
  return body as Record<string, unknown>;
}

export async function readForm(incoming: IncomingRequest, limit: number): Promise<URLSearchParams> {
  if (!isForm(incoming.request)) {
    throw new Refusal('UNSUPPORTED_MEDIA_TYPE', 'This address takes a form. The JSON API is under /api.');
  }
  const form = new URLSearchParams(await readText(incoming, limit));
  checkValue([...form], 'The form');
  return form;
}
