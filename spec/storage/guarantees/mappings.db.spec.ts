// These need tables or data sources unlike those of writes.db.spec.ts.
import './mapped';
import './respelt-keys';
import './padded-states';
import './changed-subclass';
import './query-cache';
import './row-level-security';
