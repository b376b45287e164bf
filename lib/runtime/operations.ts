import type { Store } from '../storage/store';
import type { Part } from './part';

export type OperationsOptions = object;
export type OperationsApi = object;
export type OperationsEvents = object;

export function connectOperations(_store: Store, _options: OperationsOptions): Part<OperationsApi> {
  return { api: {} };
}
