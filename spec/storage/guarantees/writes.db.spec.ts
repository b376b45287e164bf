// One file, so that all of these share one database.
import './support';
import './stale-and-invalid';
import './soft-removed';
import './insert-listeners';
import './visible-statements';
import './driver-timeouts';
import './isolation-levels';
import './removal-in-hooks';
import './ignoring-triggers';
import './flat-cost';
import './round-trips';
import './one-query-at-a-time';
