// Anyone can ask the storefront, so its searches get only a share of the sidecar. An order needs a few turns of the
// event loop for its 202, and however many searches arrive, they add only a few milliseconds to each turn.

import { onceATurn } from '../once-a-turn.ts';
import type { Settings } from '../settings/table.ts';
import { ServiceError } from '../shop/errors.ts';
import { SearchQueue } from './search-queue.ts';

/** Searches start only for this long after the first of a turn. The others wait for the next turn. */
const MS_A_TURN = 2;
export const MAX_WAITING = 1024;

type Limits = Pick<Settings, 'searchConcurrency' | 'searchQueueSize' | 'searchTimeoutMs'>;

export class Throttle {
  /** Not the queue of the searches that have a key. */
  readonly #queue: SearchQueue;
  readonly #timeoutMs: number;
  /** Half of the long counts, or requests to a cluster, that the store runs at once. */
  readonly #maxUnderWay: number;
  readonly #waiting: (() => void)[] = [];
  #underWay = 0;
  /** When the first search of this turn started. */
  #turnBegan: number | undefined;

  readonly #planNextTurn = onceATurn(() => {
    this.#turnBegan = undefined;
    this.#startNext();
  });

  constructor(limits: Limits) {
    this.#queue = new SearchQueue(limits);
    this.#timeoutMs = limits.searchTimeoutMs;
    this.#maxUnderWay = Math.ceil(limits.searchConcurrency / 2);
  }

  /** Runs the search at once if there is room, and otherwise in the order of arrival. */
  async run<Answer>(search: () => Promise<Answer>): Promise<Answer> {
    if (this.#waiting.length >= MAX_WAITING) throw overloaded();
    const deadline = performance.now() + this.#timeoutMs;
    const waits = this.#waiting.length > 0 || !this.#hasRoom();
    if (waits) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    else this.#takePlace();
    try {
      if (waits && performance.now() > deadline) throw overloaded();
      return await this.#queue.run(search);
    } finally {
      this.#underWay--;
      this.#startNext();
    }
  }

  #hasRoom(): boolean {
    const hasTime = this.#turnBegan === undefined || performance.now() - this.#turnBegan < MS_A_TURN;
    return hasTime && this.#underWay < this.#maxUnderWay;
  }

  #takePlace(): void {
    this.#underWay++;
    this.#turnBegan ??= performance.now();
    this.#planNextTurn();
  }

  /** Only one, because the time that it takes decides whether another may start in this turn. */
  #startNext(): void {
    if (this.#waiting.length === 0 || !this.#hasRoom()) return;
    this.#takePlace();
    this.#waiting.shift()?.();
  }
}

function overloaded(): ServiceError {
  return new ServiceError('queue_full', 'The storefront is asked more than it can answer.');
}
