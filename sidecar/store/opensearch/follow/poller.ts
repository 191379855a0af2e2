import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

export interface BackgroundTask {
  /** Begins a sentence in the log. */
  readonly name: string;
  /** Absent for one that is done once it has worked. */
  readonly everyMs?: number;
  run(): Promise<unknown>;
}

const RETRY_MS = 5000;

/** Does the task now and then at its interval, until the signal. A failure is logged once while it lasts. */
export async function runInBackground(
  { name, everyMs, run }: BackgroundTask,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  for (let problem: string | undefined; !signal.aborted; ) {
    try {
      await run();
      if (everyMs === undefined) return;
      problem = undefined;
    } catch (error) {
      const { message } = error as Error;
      if (message !== problem && !signal.aborted)
        log.warn(`${name} failed, and will be tried again: ${message}`);
      problem = message;
    }
    await sleep(problem === undefined ? everyMs : RETRY_MS, undefined, { signal }).catch(() => {});
  }
}
