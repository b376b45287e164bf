import { DateTime } from 'luxon';
import { type FieldProblem, InvalidInput } from '../../errors';
import { checkValue } from '../http/read-body';
import type { JsonSchema } from '../json-schema';
import { controlName, type Field, fieldsOf, simplify } from './fields';

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Text that is not of the field's kind is passed on as it is, for the schema to complain in its own words. */
function valueOf({ kind, choices, empty }: Field, sent: readonly string[], zone: string): unknown {
  const choose = (text: string): unknown => choices.find((choice) => String(choice) === text) ?? text;
  const text = (sent[0] ?? '').replaceAll('\r\n', '\n');
  if (kind === 'checkbox') return text !== '';
  if (text.trim() === '') return Array.isArray(empty) ? [] : empty;
  switch (kind) {
    case 'number':
      return NUMBER.test(text.trim()) && Number.isFinite(Number(text)) ? Number(text) : text;
    case 'choice':
      return choose(text);
    case 'choices':
      return sent.map(choose);
    case 'lines':
      return text.split('\n').flatMap((line) => line.trim() || []);
    case 'time':
      return DateTime.fromISO(text, { zone }).toUTC().toISO() ?? text;
    case 'json':
      return JSON.parse(text);
    default:
      return text;
  }
}

function setAtPath(
  holder: Record<string, unknown>,
  [key = '', ...rest]: readonly string[],
  value: unknown,
): void {
  if (rest.length === 0) holder[key] = value;
  else setAtPath((holder[key] = Object.hasOwn(holder, key) ? holder[key] : {}) as typeof holder, rest, value);
}

/** The input that a form's controls stand for, as the JSON API would get it. Times are read in `zone`. */
export function readInput(schema: JsonSchema, form: URLSearchParams, zone: string): unknown {
  const holder: Record<string, unknown> = simplify(schema, schema).properties ? { input: {} } : {};
  const problems: FieldProblem[] = [];
  for (const field of fieldsOf(schema)) {
    try {
      const value = valueOf(field, form.getAll(controlName(field)), zone);
      if (value !== undefined) setAtPath(holder, ['input', ...field.path], value);
    } catch (error) {
      problems.push({ path: field.path.join('.'), message: `must be JSON: ${(error as Error).message}` });
    }
  }
  if (problems.length > 0) throw new InvalidInput('the form', problems);
  checkValue(holder, 'The form');
  return holder.input;
}
