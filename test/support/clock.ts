import { setImmediate } from 'node:timers/promises';
import { onTestFinished, vi } from 'vitest';

/** Timers that are set from now until the test ends follow a clock that only the test moves. Sockets work as ever. */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'] });
  onTestFinished(() => void vi.useRealTimers());
}

/** Moves the stopped clock by a step in each turn of the event loop, until the promise has settled. */
export async function runClockUntil(promise, stepMs = 10) {
  let settled = false;
  Promise.allSettled([promise]).then(() => (settled = true));
  while (!settled) {
    vi.advanceTimersByTime(stepMs);
    await setImmediate();
  }
  return promise;
}
