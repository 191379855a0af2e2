// Repeats the steps of shipping until they work, with exponential back-off and jitter, and keeps track of why they
// don't. Nothing is given up here: a change leaves the journal only when the cluster has taken or rejected it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';

const FIRST_PAUSE_MS = 50;
const MAX_PAUSE_MS = 2000;
const WARNING_INTERVAL_MS = 30_000;
const SLOW_MS = 20_000;

const SLOW =
  `OpenSearch has not finished a change in ${SLOW_MS / 1000} seconds. ` +
  'It may be overloaded, or be deleting an item that is in many baskets.';

export class ShippingRetries {
  readonly #log: Logger;
  readonly #signal: AbortSignal;
  readonly #pending: () => number;
  /** The steps that are under way, oldest first. */
  readonly #steps = new Set<{ began: number; failure?: string }>();
  #warned: number | undefined;

  constructor(log: Logger, signal: AbortSignal, pending: () => number) {
    this.#log = log;
    this.#signal = signal;
    this.#pending = pending;
  }

  /** The last error of the oldest step that has yet to get past one. */
  get failure(): string | undefined {
    return [...this.#steps].find(({ failure }) => failure !== undefined)?.failure;
  }

  /** Why shipping is stuck: a step fails, or it takes very long. */
  get problem(): string | undefined {
    const [oldest] = this.#steps;
    return this.failure ?? (oldest && performance.now() - oldest.began > SLOW_MS ? SLOW : undefined);
  }

  /** Tries until it works. It throws only after the signal. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    const signal = this.#signal;
    const step: { began: number; failure?: string } = { began: performance.now() };
    this.#steps.add(step);
    try {
      for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, MAX_PAUSE_MS)) {
        signal.throwIfAborted();
        try {
          return await work();
        } catch (error) {
          signal.throwIfAborted();
          step.failure = (error as Error).message;
          this.#warn(step.failure);
          await sleep(pause * (0.5 + Math.random() / 2), undefined, { signal });
        }
      }
    } finally {
      this.#steps.delete(step);
    }
  }

  /** Call it when changes have left the journal. */
  progressed(): void {
    if (this.#warned === undefined || this.failure !== undefined) return;
    this.#log.info('Shipping has resumed.');
    this.#warned = undefined;
  }

  #warn(failure: string): void {
    if (this.#warned !== undefined && performance.now() - this.#warned < WARNING_INTERVAL_MS) return;
    this.#warned = performance.now();
    this.#log.warn({ pending: this.#pending() }, `Shipping waits, and loses nothing: ${failure}`);
  }
}
