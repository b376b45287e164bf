/** The bytes that are still reachable. */
export function usedHeap(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}
