const LONGEST_TIMER = 2 ** 31 - 1;

/** `setTimeout` for any delay: a longer one than it takes would fire at once. Returns what cancels it. */
export function setLongTimeout(delay: number, run: () => void): () => void {
  let timer: NodeJS.Timeout;
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMER ? setTimeout(arm, LONGEST_TIMER, left - LONGEST_TIMER) : setTimeout(run, left);
  };
  arm(delay);
  return () => clearTimeout(timer);
}
