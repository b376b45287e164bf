import type { FieldProblem, ValidationProblem } from '../errors';
import { isRecord } from './is-object';
import { andThen, type MaybePromise } from './maybe-async';
import { brokenRules } from './validation/executor';
import { instantiate } from './validation/instantiate';
import type { RuledClass } from './validation/rules';

export { hasRules } from './validation/rules';

export function fieldProblems(errors: readonly ValidationProblem[], prefix = ''): FieldProblem[] {
  return errors.flatMap(({ property, constraints = {}, children = [] }) => {
    const path = [prefix, property].filter(Boolean).join('.');
    return [
      ...Object.values(constraints).map((message) => ({ path, message })),
      ...fieldProblems(children, path),
    ];
  });
}

export function checkAgainstClass(
  type: RuledClass,
  value: unknown = {},
): MaybePromise<{ value: unknown } | { problems: FieldProblem[] }> {
  if (!isRecord(value)) return { problems: [{ path: '', message: 'must be an object' }] };
  const instance = instantiate(type, value);
  return andThen(brokenRules(instance), (errors) =>
    errors.length === 0 ? { value: instance } : { problems: fieldProblems(errors) },
  );
}
