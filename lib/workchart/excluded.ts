import { InvalidDefinition } from '../errors';
import { describeValue } from '../flowchart/definition-reader';
import type { Delegate, WorkRules } from './compiled-workchart';
import { keyOfId, keyOfOwner, workownerOf } from './owners';
import type { OwnerKey } from './task';

/** Asks a delegate's `exclude`. A bare id bars the person who has it in each model that may own the task. */
export function excludedFrom(rules: WorkRules, delegate: Delegate, entity: object): OwnerKey[] | undefined {
  if (!delegate.exclude) return undefined;
  const setting = `exclude of ${rules.className}.${delegate.name}`;
  return [delegate.exclude(entity)].flat().flatMap((value): OwnerKey[] => {
    if (value === null) return [];
    if (value === undefined) {
      throw new InvalidDefinition(
        `${setting} gave undefined, as for a relation that was not loaded. Load it, return its id column, or return null to bar nobody.`,
      );
    }
    const keys = workownerOf(rules.owners, value)
      ? [keyOfOwner(rules.owners, value)]
      : delegate.owners.map((owner) => keyOfId(owner, value));
    const found = keys.filter((key) => key !== undefined);
    if (found.length > 0 && !found.some(({ id }) => id.startsWith('[object '))) return found;
    throw new InvalidDefinition(
      `${setting} gave ${describeValue(value)}. Return saved owners or their ids, or null.`,
    );
  });
}
