import type { Store } from '../storage/store';
import { JobBoard } from './job-board';

const boards = new WeakMap<Store, JobBoard>();

export function jobsOf(store: Store): JobBoard {
  let board = boards.get(store);
  if (!board) boards.set(store, (board = new JobBoard(store)));
  return board;
}
