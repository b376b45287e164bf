// One file, so that all of these share one database.
import './promises/support';
import './promises/atomic';
import './promises/one-winner';
import './promises/only-changes';
import './promises/either-order';
import './promises/failure';
import './promises/callers-transaction';
import './promises/after-commit';
import './promises/sqlite-queue';
import './promises/by-hand';
import './promises/reported-faults';
import './promises/conflicts';
