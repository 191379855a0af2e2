import { onTestFinished, vi } from 'vitest';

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
