// One file, so that all of these share one database.
import './stored/support';
import './stored/parents';
import './stored/automatic';
import './stored/joins';
import './stored/holds';
import './stored/timers';
import './stored/starts-in';
import './stored/optimistic';
