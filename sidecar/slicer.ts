// Long work shares the event loop by running in time slices. An `async` function does so with
// `if (slicer.isDue) await slicer.pause()`. Work that nothing else may interrupt between its pauses, not even a
// promise's callback, is a generator that yields where it may be paused.
import { setImmediate } from 'node:timers/promises';

export type PausableWork<T> = Generator<void, T, void>;

const SLICE_MS = 4;

/** Its first slice begins when it is made. */
export class Slicer {
  readonly #signal: AbortSignal | undefined;
  #until = performance.now() + SLICE_MS;

  /** @param signal ends the work at its next pause */
  constructor(signal?: AbortSignal) {
    this.#signal = signal;
  }

  get isDue(): boolean {
    return performance.now() >= this.#until;
  }

  /** @param sharers among how many pieces of work the next slice is divided */
  async pause(sharers = 1): Promise<void> {
    await setImmediate();
    this.#signal?.throwIfAborted();
    this.#until = performance.now() + SLICE_MS / sharers;
  }

  /** Runs the work until it is done or the slice is over. */
  advance<T>(work: PausableWork<T>): IteratorResult<void, T> {
    let step = work.next();
    while (!step.done && !this.isDue) step = work.next();
    return step;
  }
}
