import { setImmediate } from 'node:timers/promises';
import { Scoreboard } from '../query/scoreboard.ts';
import type { BasketIndex } from './basket-index.ts';
import { Counter } from './counter.ts';

/** Work that may be paused wherever it yields. */
export type Steps<T> = Generator<void, T, void>;

/** Scratch space, as large as the catalogue. Work that runs to its end leaves it empty. */
export interface Workspace {
  readonly counter: Counter;
  readonly scoreboard: Scoreboard;
}

export interface SchedulerOptions {
  readonly searchConcurrency: number;
  readonly searchTimeoutMs: number;
  /** Makes the error with which a search that took too long fails. */
  readonly timedOut: () => Error;
}

/** How long a new count, or all the long ones together, may keep the event loop before others get a turn. */
const SLICE_MS = 4;

/** Runs short counts at once, and long ones in slices, a few at a time. */
export class Scheduler {
  readonly #index: BasketIndex;
  readonly #timeoutMs: number;
  readonly #timedOut: () => Error;
  readonly #idle: Workspace[] = [];
  readonly #waiting: (() => void)[] = [];
  readonly #turns: number;
  #freeTurns: number;

  constructor(index: BasketIndex, settings: SchedulerOptions) {
    this.#index = index;
    this.#timeoutMs = settings.searchTimeoutMs;
    this.#timedOut = settings.timedOut;
    this.#turns = settings.searchConcurrency;
    this.#freeTurns = settings.searchConcurrency;
  }

  /** @param start may be called again, so the work must have no effect that can't be repeated */
  run<T>(start: (workspace: Workspace) => Steps<T>): T | Promise<T> {
    const began = performance.now();
    const attempt = this.#begin(start);
    const step = this.#slice(attempt, began + SLICE_MS);
    if (step.done) return step.value;
    // Work that has to wait gives its workspace up, or a long queue would hold one each.
    return this.#finish(start, this.#freeTurns > 0 ? attempt : undefined, began + this.#timeoutMs);
  }

  async #finish<T>(
    start: (workspace: Workspace) => Steps<T>,
    begun: Attempt<T> | undefined,
    deadline: number,
  ): Promise<T> {
    if (this.#freeTurns > 0) this.#freeTurns--;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      for (let attempt = begun; ; ) {
        await setImmediate();
        const now = performance.now();
        if (now > deadline) throw this.#timedOut();
        if (attempt?.epoch !== this.#index.epoch) attempt = this.#begin(start);
        const step = this.#slice(attempt, now + SLICE_MS / (this.#turns - this.#freeTurns));
        if (step.done) return step.value;
      }
    } finally {
      const next = this.#waiting.shift();
      if (next === undefined) this.#freeTurns++;
      else next();
    }
  }

  #begin<T>(start: (workspace: Workspace) => Steps<T>): Attempt<T> {
    const workspace = this.#idle.pop() ?? { counter: new Counter(), scoreboard: new Scoreboard() };
    workspace.counter.reserve(this.#index.itemIds.length);
    workspace.scoreboard.reserve(this.#index.itemIds.length);
    return { workspace, steps: start(workspace), epoch: this.#index.epoch };
  }

  #slice<T>({ steps, workspace }: Attempt<T>, until: number): IteratorResult<void, T> {
    let step = steps.next();
    while (!step.done && performance.now() < until) step = steps.next();
    if (step.done) this.#idle.push(workspace);
    return step;
  }
}

interface Attempt<T> {
  readonly workspace: Workspace;
  readonly steps: Steps<T>;
  readonly epoch: number;
}
