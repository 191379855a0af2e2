// One memory budget for all the unfinished bodies of callers who have not proved who they are, such as a webhook whose
// signature can be checked only at its end. Refusing newcomers would let a few stalled uploads lock real deliveries
// out. So a full budget gives up the body that has been there longest, since a real one is complete in a moment.

import type { Settings } from '../../settings/table.ts';
import { ServiceError } from '../../shop/errors.ts';

const MB = 2 ** 20;
const LEAST_BUDGET_BYTES = 64 * MB;
/** Most orders are smaller than this. Small and large bodies can each count on half of the budget. */
const SMALL_BYTES = 2 ** 18;

export interface BudgetedBody {
  /** Its memory is needed for others, and no longer counts. */
  evict(refusal: ServiceError): void;
}

/** In bytes. Half of it holds two bodies of the largest size. */
export function bodyBudgetBytes(limits: Pick<Settings, 'maxWebhookBytes' | 'maxBodyBytes'>): number {
  return Math.max(LEAST_BUDGET_BYTES, 4 * limits.maxWebhookBytes, 4 * limits.maxBodyBytes);
}

export class BodyBudget {
  readonly #maxBytes: number;
  readonly #small = new Pool();
  readonly #large = new Pool();

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Records all that a body now takes. That may evict others, or the body itself. */
  charge(body: BudgetedBody, bytes: number): void {
    if (bytes > SMALL_BYTES) this.#small.delete(body);
    (bytes > SMALL_BYTES ? this.#large : this.#small).set(body, bytes);
    while (this.#small.bytes + this.#large.bytes > this.#maxBytes) {
      const fuller = this.#large.bytes > this.#small.bytes ? this.#large : this.#small;
      const message = `Unfinished bodies have filled their ${Math.round(this.#maxBytes / MB)} MB of memory, and this one had waited longest. Send it again.`;
      fuller.takeOldest().evict(new ServiceError('queue_full', message));
    }
  }

  release(body: BudgetedBody): void {
    this.#small.delete(body);
    this.#large.delete(body);
  }
}

/** Bodies with their sizes, in the order in which they came. */
class Pool {
  bytes = 0;
  readonly #sizes = new Map<BudgetedBody, number>();

  set(body: BudgetedBody, bytes: number): void {
    this.bytes += bytes - (this.#sizes.get(body) ?? 0);
    this.#sizes.set(body, bytes);
  }

  delete(body: BudgetedBody): void {
    this.bytes -= this.#sizes.get(body) ?? 0;
    this.#sizes.delete(body);
  }

  takeOldest(): BudgetedBody {
    const body = this.#sizes.keys().next().value as BudgetedBody;
    this.delete(body);
    return body;
  }
}
