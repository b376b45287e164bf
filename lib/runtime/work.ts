import type { Store } from '../storage/store';
import type { Part } from './part';

export type WorkOptions = object;
export type WorkApi = object;
export type WorkEvents = object;

export function connectWork(_store: Store, _options: WorkOptions): Part<WorkApi> {
  return { api: {} };
}
