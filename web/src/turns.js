// Keeps heavy jobs from all running at once.

/**
 * @param {number} most How many may run together.
 * @returns {<T>(job: () => Promise<T>) => Promise<T>}
 */
export function inTurns(most) {
  let running = 0;
  /** @type {((go: void) => void)[]} */
  const waiting = [];
  return async (job) => {
    if (running < most) running++;
    else await new Promise((start) => waiting.push(start));
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
