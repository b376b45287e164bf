import { InvalidDefinition } from '../errors';
import type { BusinessCalendar } from '../time/calendar';
import { type DefinitionReader, describeValue } from './definition-reader';

/** A calendar, or a function that gives each entity's. */
export type CalendarRule = BusinessCalendar | ((entity: object) => unknown);

const isCalendar = (value: unknown): value is BusinessCalendar =>
  typeof (value as Partial<BusinessCalendar> | null | undefined)?.add === 'function';

export function readCalendarRule(
  reader: DefinitionReader,
  path: string,
  value: unknown,
): CalendarRule | undefined {
  if (value === undefined || typeof value === 'function' || isCalendar(value))
    return value as CalendarRule | undefined;
  return reader.fail(path, `must come from businessCalendar(), and is ${describeValue(value)}.`);
}

export function calendarFor(rule: CalendarRule | undefined, entity: object): BusinessCalendar | undefined {
  if (typeof rule !== 'function') return rule;
  const calendar = rule(entity) ?? undefined;
  if (calendar === undefined || isCalendar(calendar)) return calendar;
  throw new InvalidDefinition(
    `A "calendar" of ${entity.constructor.name} gave ${describeValue(calendar)}. Return one from businessCalendar(), or null.`,
  );
}
