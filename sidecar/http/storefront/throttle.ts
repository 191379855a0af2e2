// Anyone can ask the storefront, so its searches get only a share of the sidecar. An order needs a few turns of the
// event loop for its 202, and however many searches arrive, they add only a few milliseconds to each turn.

import { onceATurn } from '../../once-a-turn.ts';
import type { Settings } from '../../settings/table.ts';
import { ServiceError } from '../../shop/errors.ts';
import { SearchQueue } from '../search-queue.ts';

/** Once searches have taken this long in one turn, the others wait for the next. */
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
  #spentMs = 0;

  readonly #planNextTurn = onceATurn(() => {
    this.#spentMs = 0;
    while (this.#waiting.length > 0 && this.#hasRoom()) this.#waiting.shift()?.();
  });

  constructor(limits: Limits) {
    this.#queue = new SearchQueue(limits);
    this.#timeoutMs = limits.searchTimeoutMs;
    this.#maxUnderWay = Math.ceil(limits.searchConcurrency / 2);
  }

  /** Runs the search at once if there is room, and otherwise in the order of arrival. */
  run<Answer>(search: () => Answer | Promise<Answer>): Answer | Promise<Answer> {
    if (this.#waiting.length === 0 && this.#hasRoom()) return this.#start(search);
    if (this.#waiting.length >= MAX_WAITING) throw overloaded();
    const deadline = performance.now() + this.#timeoutMs;
    return new Promise((resolve, reject) => {
      this.#waiting.push(() => {
        try {
          if (performance.now() > deadline) reject(overloaded());
          else resolve(this.#start(search));
        } catch (error) {
          reject(error);
        }
      });
    });
  }

  #hasRoom(): boolean {
    return this.#spentMs < MS_A_TURN && this.#underWay < this.#maxUnderWay;
  }

  #start<Answer>(search: () => Answer | Promise<Answer>): Answer | Promise<Answer> {
    this.#planNextTurn();
    const began = performance.now();
    const answer = this.#queue.run(search);
    this.#spentMs += performance.now() - began;
    if (!(answer instanceof Promise)) return answer;
    this.#underWay++;
    return answer.finally(() => {
      this.#underWay--;
      this.#planNextTurn();
    });
  }
}

function overloaded(): ServiceError {
  return new ServiceError('queue_full', 'The storefront is asked more than it can answer.');
}
