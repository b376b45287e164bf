export type { WorkItem } from '../workchart/item';
export type * from './types';
