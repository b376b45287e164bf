import { isPlain } from '../../../flowchart/is-object';
import { isNestedInput } from '../../../flowchart/validation/instantiate';
import type { Scrubber } from '../../../storage/scrub';
import { seal, setField } from '../../data';

/** Gives copies without the values of secret keys. What many entries share is copied once. */
export function dataScrubber(scrubber: Scrubber): <T>(value: T) => T {
  const copies = new Map<object, object>();
  const scrub = (value: unknown): unknown => {
    if (!Array.isArray(value) && !isPlain(value) && !isNestedInput(value)) return value;
    const known = copies.get(value);
    if (known) return known;
    const copy = (Array.isArray(value) ? [] : {}) as Record<string, unknown>;
    copies.set(value, copy);
    for (const [key, field] of Object.entries(value)) {
      setField(
        copy,
        key,
        field !== undefined && !Array.isArray(value) && scrubber.isSecret(key) ? '[scrubbed]' : scrub(field),
      );
    }
    return seal(copy);
  };
  return scrub as <T>(value: T) => T;
}
