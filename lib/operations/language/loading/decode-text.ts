import { types } from 'node:util';
import { InvalidArgument, InvalidDefinition } from '../../../errors';
import { describeValue } from '../../../flowchart/definition-reader';
import { Problems } from './problems';

const MAX_LENGTH = 256 * 1024;

/** By the byte-order mark, or else by where the zero of the first, ASCII, character lies. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}

function refuseSize(): never {
  throw new InvalidDefinition(
    `The definition is too large: it may have ${MAX_LENGTH} characters. Pass long lists as input, and move shared steps into participants.`,
  );
}

function decode(bytes: Uint8Array): string {
  if (bytes.length > MAX_LENGTH * 3) refuseSize();
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const location = { offset: text.indexOf('\uFFFD'), path: '' };
    return new Problems(text).stop(
      location,
      `This is not ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
    );
  }
}

/** The text of a definition, however an editor saved it, with `\n` for every line end. */
export function decodeText(source: unknown): string {
  if (typeof source !== 'string' && !types.isUint8Array(source)) {
    throw new InvalidArgument(
      `A definition is YAML or JSON, as text or a Buffer, not ${describeValue(source)}.`,
    );
  }
  const decoded = typeof source === 'string' ? source : decode(source);
  if (decoded.length > MAX_LENGTH * 2) refuseSize();
  const text = decoded.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
  if (text.length > MAX_LENGTH) refuseSize();
  if (text.includes('\0')) {
    const message = 'There is a zero byte here. Pass a UTF-16 file as a Buffer, or save it as UTF-8.';
    new Problems(text).stop({ offset: text.indexOf('\0'), path: '' }, message);
  }
  return text;
}
