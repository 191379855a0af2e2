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

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** Takes over this process's clock, which goes on running. */
export function machineClock() {
  const [wall, monotonic] = [Date.now, performance.now.bind(performance)];
  let [wrongBy, passed] = [0, 0];
  const spies = [
    vi.spyOn(Date, 'now').mockImplementation(() => wall() + passed + wrongBy),
    vi.spyOn(performance, 'now').mockImplementation(() => monotonic() + passed),
  ];
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
  return {
    /** Makes it wrong by this much; 0 puts it right. */
    jump(ms) {
      wrongBy = ms;
    },
    pass(ms) {
      passed += ms;
    },
  };
}
