// One file, so that all of these share one database.
import './support';
import './stale-and-invalid';
import './soft-removed';
import './insert-listeners';
import './visible-statements';
import './driver-timeouts';
