import { describeValue } from '../definition-reader';
import { isRecord } from '../is-object';
import type { ValidationOptions } from './options';

type OptionType = readonly [description: string, test: (value: unknown) => boolean];

const FLAG: OptionType = ['true or false', (value) => typeof value === 'boolean'];

const OPTION_TYPES: Record<keyof ValidationOptions, OptionType> = {
  groups: [
    'a list of names',
    (value) => Array.isArray(value) && value.every((group) => typeof group === 'string'),
  ],
  always: FLAG,
  strictGroups: FLAG,
  skipMissingProperties: FLAG,
  skipNullProperties: FLAG,
  skipUndefinedProperties: FLAG,
  stopAtFirstError: FLAG,
  dismissDefaultMessages: FLAG,
  validationError: ['an object', isRecord],
  forbidUnknownValues: FLAG,
  whitelist: FLAG,
  forbidNonWhitelisted: FLAG,
  enableDebugMessages: FLAG,
};

/** What is wrong with class-validator options, as the end of a sentence about them. */
export function optionsFault(given: unknown): string | undefined {
  if (!isRecord(given))
    return `must be class-validator's options, like { groups: ['update'] }, not ${describeValue(given)}.`;
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(OPTION_TYPES, key))
      return `has the unknown key "${key}". It takes: ${Object.keys(OPTION_TYPES).join(', ')}.`;
    const [description, test] = OPTION_TYPES[key as keyof ValidationOptions];
    if (value !== undefined && !test(value)) return `must have ${description} as "${key}".`;
  }
  return undefined;
}

/** The same for the `validation` option, which may also be left out, or be a function. */
export function validationFault(given: unknown): string | undefined {
  return given === undefined || typeof given === 'function' ? undefined : optionsFault(given);
}
