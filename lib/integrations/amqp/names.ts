import type { Settings } from '../../operations/language/builder/settings';

const MAX_BYTES = 255;

export const NAME_RULE = `text of 1 to ${MAX_BYTES} bytes`;

export const isName = (value: unknown): value is string =>
  typeof value === 'string' && value !== '' && Buffer.byteLength(value) <= MAX_BYTES;

/** An option that names a queue, an exchange or a type. */
export function readName(settings: Settings, option: string): string | undefined {
  const value = settings.values[option];
  return value === undefined || isName(value) ? value : settings.wrong(option, NAME_RULE);
}
