import { expect, it, onTestFinished, vi } from 'vitest';
import { ShippingRetries } from '../../sidecar/store/opensearch/shipping/retries.ts';
import { NO_LOGS } from '../support/backend.ts';

const start = () => new ShippingRetries(NO_LOGS.service, new AbortController().signal, () => 1);

it('reports a failing step for as long as it fails, whatever other steps do', async () => {
  const retries = start();
  let broken = true;
  const failing = retries.run(async () => {
    if (broken) throw new Error('blocked');
  });
  await retries.run(async () => {});
  retries.progressed();
  await expect.poll(() => retries.problem).toBe('blocked');
  broken = false;
  await failing;
  expect(retries.problem).toBeUndefined();
});

it('reports a step that neither ends nor fails', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const retries = start();
  void retries.run(() => new Promise(() => {}));
  expect(retries.problem).toBeUndefined();
  vi.advanceTimersByTime(21_000);
  expect(retries.problem).toMatch(/has not finished a change in 20 seconds/);
});
