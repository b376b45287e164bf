import { ValidationFailed, type ValidationProblem } from '../../errors';
import { fieldProblems } from '../../flowchart/class-rules';

const joins = (left = '', right = ''): boolean => /^[\p{L}\p{N}]{2}$/u.test(left + right);

/** Whether the value stands in the message, other than as a part of a longer word or number. */
function quotes(message: string, value: unknown): boolean {
  if (Array.isArray(value)) return value.some((item) => quotes(message, item));
  if (!['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return false;
  const text = String(value);
  if (text.trim() === '') return false;
  for (let at = message.indexOf(text); at >= 0; at = message.indexOf(text, at + 1)) {
    if (!joins(message[at - 1], text[0]) && !joins(text.at(-1), message[at + text.length])) return true;
  }
  return false;
}

function reworded({
  property,
  value,
  constraints = {},
  children = [],
}: ValidationProblem): ValidationProblem {
  const messages = Object.entries(constraints).map(([rule, message]): [string, string] => [
    rule,
    quotes(message, value) ? `${property} is not valid` : message,
  ]);
  return { property, constraints: Object.fromEntries(messages), children: children.map(reworded) };
}

/** A rule's message may quote its column, as with `$value`, and `describe` may not have given that column. */
export function withoutValues({ className, errors }: ValidationFailed): ValidationFailed {
  const told = errors.map(reworded);
  return new ValidationFailed(className, told, fieldProblems(told));
}
