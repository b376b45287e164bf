import { ValidationFailed, type ValidationProblem } from '../../errors';
import { brokenRules, fieldProblems } from '../../flowchart/class-rules';
import { andThen, type MaybePromise } from '../../flowchart/maybe-async';
import type { Copy } from './compare';

/** The paths of the columns and relations that a loaded copy's query left out, and that it has not set since. */
function unloadedPaths({ binding: { shape }, entity, memory, seen }: Copy): Set<string> {
  const paths = new Set<string>();
  if (!seen) return paths;
  for (const field of shape.columns) {
    const { propertyPath } = field.column;
    const isMissing = seen[field.slot] === undefined || memory.unloaded?.has(propertyPath) === true;
    if (isMissing && !field.changed(entity, seen)) paths.add(propertyPath);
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

/** Checks the entity's class-validator rules, on what was loaded. */
export function validateEntity(copy: Copy): MaybePromise<void> {
  return andThen(brokenRules(copy.entity), (found) => {
    const errors = found.length > 0 ? without(found, unloadedPaths(copy)) : found;
    if (errors.length > 0) throw new ValidationFailed(copy.binding.model.name, errors, fieldProblems(errors));
  });
}
