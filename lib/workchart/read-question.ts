import { type DefinitionReader, describeValue } from '../flowchart/definition-reader';
import type { Question } from './compiled-workchart';
import { readGroup } from './values';

export function readQuestion(reader: DefinitionReader, path: string, value: unknown): Question | undefined {
  if (value === undefined || typeof value === 'function') return value as Question | undefined;
  return reader.fail(path, `must be a function, not ${describeValue(value)}.`);
}

/** A group's name, or a function that gives one. */
export function readGroupRule(
  reader: DefinitionReader,
  path: string,
  value: unknown,
): string | Question | undefined {
  if (typeof value === 'function') return value as Question;
  return readGroup(reader.text(path, value), reader.setting(path)) ?? undefined;
}
