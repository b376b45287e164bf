/* One spec, as its parts share their set-up. */
import { Cases } from './cases';
import { specifyCheck } from './check';
import { specifyKeys } from './keys';
import { specifyReconcile } from './reconcile';
import { useReleases } from './releases';
import { specifyRename } from './rename';

describe('on a table whose chart changes', () => {
  const releases = useReleases(Cases);

  describe('flow.check', () => specifyCheck(releases));
  describe('flow.rename', () => specifyRename(releases));
  describe('flow.reconcile', () => specifyReconcile(releases));
});

describe('with a composite key, a padded state and a JSON mirror', specifyKeys);
