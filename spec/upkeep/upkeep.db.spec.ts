/* One spec, as all its parts share one database. */
import { Cases } from './cases';
import { specifyCheck } from './check';
import { specifyReconcile } from './reconcile';
import { useReleases } from './releases';
import { specifyRename } from './rename';

const releases = useReleases(Cases);

describe('flow.check', () => specifyCheck(releases));
describe('flow.rename', () => specifyRename(releases));
describe('flow.reconcile', () => specifyReconcile(releases));
