import { InvalidArgument } from '../errors';
import { describeValue } from '../flowchart/definition-reader';

/** This many characters fit MySQL's `text` type even if each takes four bytes. */
export const NOTE_LIMIT = 16_000;

export function storedNote(note: unknown): string | null {
  if (note === undefined || note === null) return null;
  if (typeof note !== 'string') throw new InvalidArgument(`A note must be text, not ${describeValue(note)}.`);
  if (note.length > NOTE_LIMIT) {
    throw new InvalidArgument(
      `A note may have ${NOTE_LIMIT} characters, and this has ${note.length}. Shorten it.`,
    );
  }
  if (note.includes('\0')) throw new InvalidArgument('A note cannot hold the character U+0000. Remove it.');
  return note;
}
