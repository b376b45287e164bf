import type { DefinitionReader } from '../flowchart/definition-reader';
import type { Question } from './compiled-workchart';
import { readGroup } from './values';

/** A group's name, or a function that gives one. */
export function readGroupRule(
  reader: DefinitionReader,
  path: string,
  value: unknown,
): string | Question | undefined {
  if (typeof value === 'function') return value as Question;
  return readGroup(reader.text(path, value), reader.setting(path)) ?? undefined;
}
