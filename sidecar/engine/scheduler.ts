// Keeps long searches from holding up the event loop, by cooperative multitasking. A search is a generator. It runs
// at once for one time slice, which is enough for nearly all. The others take turns, a few at a time, until they are
// done or time out.

import { Scorer } from '../model/items/scorer.ts';
import { Scoreboard } from '../query/scoreboard.ts';
import { type PausableWork, Slicer } from '../slicer.ts';
import { FrequencyCounter } from './frequency-counter.ts';
import { PairCounter } from './pair-counter.ts';

/** Scratch space, as large as the catalogue. Work that runs to its end leaves it empty. */
export interface Workspace {
  readonly counter: PairCounter;
  readonly scoreboard: Scoreboard;
  readonly scorer: Scorer;
  readonly frequencies: FrequencyCounter;
}

export interface SchedulerOptions {
  readonly searchConcurrency: number;
  readonly searchTimeoutMs: number;
  /** Makes the error with which a search that took too long fails. */
  readonly timedOut: () => Error;
}

interface Attempt<T> {
  readonly workspace: Workspace;
  readonly steps: PausableWork<T>;
  /** How often `restartAll` had been called when it began. */
  readonly restarts: number;
}

export class SearchScheduler {
  readonly #options: SchedulerOptions;
  #idle: Workspace[] = [];
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #restarts = 0;

  constructor(options: SchedulerOptions) {
    this.#options = options;
  }

  /** Makes every paused search start over. */
  restartAll(): void {
    this.#restarts++;
  }

  /** Lets go of scratch space that was sized for a larger catalogue. */
  dropWorkspaces(): void {
    this.#idle = [];
  }

  /** @param start may be called again, so the work must have no effect that can't be repeated */
  run<T>(start: (workspace: Workspace) => PausableWork<T>): T | Promise<T> {
    const deadline = performance.now() + this.#options.searchTimeoutMs;
    const slicer = new Slicer();
    const attempt = this.#begin(start);
    const step = this.#advance(attempt, slicer);
    if (step.done) return step.value;
    // Work that has to wait gives its workspace up, or a long queue would hold one each.
    return this.#finish(start, this.#hasFreeTurn() ? attempt : undefined, deadline);
  }

  async #finish<T>(
    start: (workspace: Workspace) => PausableWork<T>,
    begun: Attempt<T> | undefined,
    deadline: number,
  ): Promise<T> {
    if (this.#hasFreeTurn()) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      const slicer = new Slicer();
      for (let attempt = begun; ; ) {
        await slicer.pause(this.#running);
        if (performance.now() > deadline) throw this.#options.timedOut();
        if (attempt?.restarts !== this.#restarts) attempt = this.#begin(start);
        const step = this.#advance(attempt, slicer);
        if (step.done) return step.value;
      }
    } finally {
      const next = this.#waiting.shift();
      if (next === undefined) this.#running--;
      else next();
    }
  }

  #hasFreeTurn(): boolean {
    return this.#running < this.#options.searchConcurrency;
  }

  #begin<T>(start: (workspace: Workspace) => PausableWork<T>): Attempt<T> {
    const workspace = this.#idle.pop() ?? {
      counter: new PairCounter(),
      scoreboard: new Scoreboard(),
      scorer: new Scorer(),
      frequencies: new FrequencyCounter(),
    };
    return { workspace, steps: start(workspace), restarts: this.#restarts };
  }

  #advance<T>({ steps, workspace }: Attempt<T>, slicer: Slicer): IteratorResult<void, T> {
    const step = slicer.advance(steps);
    if (step.done) this.#idle.push(workspace);
    return step;
  }
}
