// The one loop of all that a sidecar does again and again beside a cluster: following it, and keeping it in order.
import { setTimeout as sleep } from 'node:timers/promises';

/** It returns how long to pause, or nothing to end the loop. It never throws. */
type Poll = () => Promise<number | undefined>;

export class Poller {
  /** The poll that is under way, if one is. */
  current: Promise<unknown> | undefined;
  isStopped = false;
  readonly #running: Promise<void>;
  #pause = new AbortController();
  /** Those who wait for the end of the next poll. */
  readonly #waiting: (() => void)[] = [];

  /** The first poll begins once the caller has returned. */
  constructor(poll: Poll) {
    this.#running = Promise.resolve().then(() => this.#run(poll));
  }

  /** Ends the pause, and resolves when a poll that began after the call has ended. */
  async pollNow(): Promise<void> {
    if (this.isStopped) return;
    this.#pause.abort();
    await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }

  /** Resolves when the poll that is under way has ended, so its requests must be ended too. */
  stop(): Promise<void> {
    this.isStopped = true;
    this.#pause.abort();
    return this.#running;
  }

  async #run(poll: Poll): Promise<void> {
    while (!this.isStopped) {
      const waiting = this.#waiting.splice(0);
      this.#pause = new AbortController();
      const polling = poll();
      this.current = polling;
      const pauseMs = await polling;
      this.current = undefined;
      for (const resolve of waiting) resolve();
      if (pauseMs === undefined) break;
      // Sidecars that started together drift apart, so that the cluster does not get all their requests at once.
      await sleep(pauseMs * (0.9 + 0.1 * Math.random()), undefined, { signal: this.#pause.signal }).catch(
        () => {},
      );
    }
    this.isStopped = true;
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
