import { InvalidArgument, ValidationFailed, type ValidationProblem } from '../../errors';
import { fieldProblems, hasRules } from '../../flowchart/class-rules';
import { andThen, type MaybePromise } from '../../flowchart/maybe-async';
import { Move } from '../../flowchart/move';
import { brokenRules } from '../../flowchart/validation/executor';
import type { Validation, ValidationOptions } from '../../flowchart/validation/options';
import { optionsFault } from '../../flowchart/validation/options-fault';
import type { Copy } from './compare';
import { EntityMapping } from './entity-mapping';

/** The paths of the columns and relations that a loaded copy's query left out, and that it has not set since. */
function unloadedPaths({ binding: { shape }, entity, entityState, snapshot }: Copy): Set<string> {
  const paths = new Set<string>();
  if (!snapshot) return paths;
  for (const field of shape.columns) {
    const { propertyPath } = field.column;
    const isMissing = snapshot[field.slot] === undefined || entityState.unloaded?.has(propertyPath) === true;
    if (isMissing && !field.changed(entity, snapshot)) paths.add(propertyPath);
  }
  for (const field of shape.relations)
    if (field.read(entity) === undefined) paths.add(field.relation.propertyPath);
  for (const { propertyPath, columnsFromTree } of shape.metadata.allEmbeddeds) {
    if (columnsFromTree.every((column) => paths.has(column.propertyPath))) paths.add(propertyPath);
  }
  return paths;
}

function without(
  errors: readonly ValidationProblem[],
  paths: ReadonlySet<string>,
  prefix = '',
): ValidationProblem[] {
  return errors.flatMap((error) => {
    const path = prefix + error.property;
    if (paths.has(path)) return [];
    const children = without(error.children ?? [], paths, `${path}.`);
    return children.length > 0 || error.constraints ? [Object.assign(error, { children })] : [];
  });
}

/** The newest transition that the save will store. A save of an assignment alone has none. */
function lastMove({ entityState }: Copy): Move | undefined {
  for (let link = entityState.unsaved; link; link = link.earlier)
    if (link.event instanceof Move) return link.event;
  return undefined;
}

function optionsFrom(
  validation: Validation | undefined,
  { binding, entity }: Copy,
  move: Move | undefined,
): MaybePromise<ValidationOptions | undefined> {
  if (typeof validation !== 'function') return validation;
  return andThen(validation(entity as never, move as never), (given) => {
    const fault = given === undefined ? undefined : optionsFault(given);
    if (fault)
      throw new InvalidArgument(`What the "validation" function gave for ${binding.model.name} ${fault}`);
    return given as ValidationOptions | undefined;
  });
}

function check(copy: Copy, options: ValidationOptions | undefined): MaybePromise<void> {
  const { binding, entity } = copy;
  return andThen(brokenRules(entity, options, new EntityMapping(binding.metadata)), (found) => {
    const errors = found.length > 0 ? without(found, unloadedPaths(copy)) : found;
    if (errors.length > 0) throw new ValidationFailed(binding.model.name, errors, fieldProblems(errors));
  });
}

/**
 * Checks the entity's class-validator rules, on what was loaded. It makes no promise unless the user's code does.
 * `fallback` is the `validation` option of `connectFlowchart`.
 */
export function validateEntity(copy: Copy, fallback: Validation | undefined): MaybePromise<void> {
  if (!hasRules(copy.entity.constructor)) return;
  const move = lastMove(copy);
  // The rules belong to the class, so one chart's option also serves those that have none.
  const own =
    (move && Move.chartOf(move).validation) ??
    copy.binding.model.charts.find(({ validation }) => validation)?.validation;
  const options = andThen(
    optionsFrom(own, copy, move),
    (found) => found ?? optionsFrom(fallback, copy, move),
  );
  return andThen(options, (found) => check(copy, found));
}
