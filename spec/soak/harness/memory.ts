/** For compiled code, which grows while a process warms up. A full run that kept 25 bytes a move would exceed it. */
export const ALLOWANCE = 2e6;

export const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

/** The bytes that are still in use. The process needs `--expose-gc`. */
export function reachable(): number {
  globalThis.gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
