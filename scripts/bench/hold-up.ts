import { setTimeout as sleep } from 'node:timers/promises';
import { searchPath } from '../../loadtest/workload.ts';
import { ANSWERED, type Call, type Reply } from './load/call.ts';
import { Tally } from './load/tally.ts';
import { crowd } from './load/users.ts';
import { ask, type Service } from './sidecar.ts';

export const MOST_HOLD_UP_MS = 50;

export interface HoldUp {
  /** Nothing when the watch ended first. */
  readonly reply: Reply | undefined;
  readonly tookMs: number;
  /** The longest that the bystander waited for an answer meanwhile. */
  readonly heldMs: number;
  readonly bystander: Tally;
}

/** Sends one dear call while a bystander asks, every millisecond, about a cheap item. */
export async function holdUp(
  name: string,
  sidecar: Service,
  cheapItem: string,
  dear: Call,
  watchSeconds = 60,
): Promise<HoldUp> {
  const next = (): Call => ({ path: searchPath({ id: cheapItem }) });
  const bystander = new Tally(`bystander of ${name}`, [sidecar]);
  let reply: Reply | undefined;
  let tookMs = 0;
  // The ramp keeps the bystander's own first requests, which are slow, off the clock.
  await crowd(bystander, {
    targets: [sidecar.reader],
    users: 1,
    pauseMs: 1,
    next,
    statuses: ANSWERED,
    rampSeconds: 0.5,
    hold: async () => {
      const start = performance.now();
      reply = await Promise.race([
        ask(sidecar.reader, dear),
        sleep(watchSeconds * 1000, undefined, { ref: false }),
      ]);
      tookMs = performance.now() - start;
      await sleep(20);
    },
  });
  return { reply, tookMs, heldMs: bystander.slowestMs, bystander };
}
