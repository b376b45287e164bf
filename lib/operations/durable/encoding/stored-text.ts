import { createHash } from 'node:crypto';

const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** The same JSON in ASCII, which every connection's character set carries. */
export function toAscii(json: string): string {
  return json.replace(/[\u0080-\uffff]/g, escape);
}

/** A hash of the parts, cut to the length of an id column. */
export function digest(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 36);
}
