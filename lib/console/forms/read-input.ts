import { DateTime } from 'luxon';
import { type FieldProblem, InvalidInput } from '../../errors';
import { checkValue } from '../http/read-body';
import type { JsonSchema } from '../json-schema';
import { controlName, defaultTexts, type Field, fieldsOf, type OptionalGroup, simplify } from './fields';

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** Where the decimal sign is a comma, this is a whole number to some and a fraction to others. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}\.\d{3}$/;

function numberOf(text: string, decimalSign: string): number | string {
  const plain = text.trim().replace(decimalSign, '.');
  if (decimalSign !== '.' && AMBIGUOUS.test(text.trim())) return text;
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text;
}

function timeOf(text: string, zone: string): string {
  const time = DateTime.fromISO(text, { zone }).toUTC().toISO();
  // Luxon would fill in a missing day or month.
  if (time && !/^\d{4}-\d\d-\d\d/.test(text)) throw new RangeError('must be a whole date and time');
  return time ?? text;
}

/** Text that is not of the field's kind is passed on as it is, for the schema to complain in its own words. */
function valueOf(
  { kind, choices, empty }: Field,
  sent: readonly string[],
  zone: string,
  decimalSign: string,
): unknown {
  const choose = (text: string): unknown => choices.find((choice) => String(choice) === text) ?? text;
  const text = (sent[0] ?? '').replaceAll('\r\n', '\n');
  if (kind === 'checkbox') return text !== '';
  if (text.trim() === '') return Array.isArray(empty) ? [] : empty;
  switch (kind) {
    case 'number':
      return numberOf(text, decimalSign);
    case 'choice':
      return choose(text);
    case 'choices':
      return sent.map(choose);
    case 'lines':
      return text.split('\n').flatMap((line) => line.trim() || []);
    case 'time':
      return timeOf(text, zone);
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
export function readInput(
  schema: JsonSchema,
  form: URLSearchParams,
  zone: string,
  decimalSign = '.',
): unknown {
  const fields = fieldsOf(schema);
  const sentIn = (field: Field): string[] => form.getAll(controlName(field));

  function isLeftEmpty(group: OptionalGroup): boolean {
    const members = fields.filter(({ groups }) => groups.includes(group));
    const hasDemands = members.some(({ demanded, groups }) => demanded && groups.at(-1) === group);
    return members.every((field) => {
      const text = sentIn(field).join('\n').replaceAll('\r\n', '\n').trim();
      if (text === defaultTexts(field, zone, decimalSign).join('\n')) return true;
      // Unticking a box is an answer in a group that needs nothing else.
      return text === '' && (field.kind !== 'checkbox' || hasDemands);
    });
  }

  const holder: Record<string, unknown> = simplify(schema, schema).properties ? { input: {} } : {};
  const problems: FieldProblem[] = [];
  for (const field of fields) {
    try {
      const omitted = field.groups.find(isLeftEmpty);
      const value = omitted ? omitted.empty : valueOf(field, sentIn(field), zone, decimalSign);
      if (value !== undefined) setAtPath(holder, ['input', ...(omitted ?? field).path], value);
    } catch (error) {
      const { message } = error as Error;
      problems.push({
        path: field.path.join('.'),
        message: field.kind === 'json' ? `must be JSON: ${message}` : message,
      });
    }
  }
  if (problems.length > 0) throw new InvalidInput('the form', problems);
  checkValue(holder, 'The form');
  return holder.input;
}
