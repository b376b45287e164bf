import { InvalidWorkOwner } from '../../errors';
import { describeValue } from '../../flowchart/definition-reader';
import type { Workowner } from '../../workchart/compiled-workchart';
import type { Ref } from '../references';
import type { Store } from '../store';

/** How stored work names a person. A run declares no owners, so its work takes any saved entity. */
export function ownerRef({ references }: Store, owners: readonly Workowner[], person: unknown): Ref {
  if (owners.length > 0) return references.ofOwner(owners, person as object);
  let ref: Ref | undefined;
  try {
    ref = references.ofEntity(owners, person);
  } catch (error) {
    throw new InvalidWorkOwner((error as Error).message, { cause: error });
  }
  if (ref) return ref;
  throw new InvalidWorkOwner(
    `A person must be a saved entity of this data source, not ${describeValue(person)}. Load one and pass that.`,
  );
}

/** How stored work names whoever fired a move. Undefined for one that is no saved entity. */
export function actorRef({ references }: Store, owners: readonly Workowner[], by: object): Ref | undefined {
  try {
    return references.ofEntity(owners, by);
  } catch {
    return undefined;
  }
}
