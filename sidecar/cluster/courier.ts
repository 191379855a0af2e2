import type { Settings } from '../settings/table.ts';
import { Delivery, type Order } from './delivery.ts';
import { ClusterUnreachableError } from './errors.ts';
import { patienceMs } from './host.ts';
import type { Roster } from './roster.ts';

const CLOSED = 'The connections to OpenSearch are closed.';

/** The one way out. It keeps the requests that are under way, to move them when a host's state changes. */
export class Courier {
  readonly #roster: Roster;
  readonly #slowMs: number;
  readonly #underWay = new Set<Delivery>();
  #closed = false;

  constructor(roster: Roster, settings: Settings) {
    this.#roster = roster;
    this.#slowMs = patienceMs(settings) / 2;
    roster.on('change', () => {
      for (const delivery of this.#underWay) delivery.review();
    });
  }

  send(order: Order): Delivery {
    if (this.#closed) throw new ClusterUnreachableError(CLOSED);
    const delivery = new Delivery(order, this.#roster, this.#slowMs);
    const forget = (): boolean => this.#underWay.delete(delivery);
    this.#underWay.add(delivery);
    delivery.result.then(forget, forget);
    return delivery;
  }

  close(): void {
    this.#closed = true;
    for (const delivery of this.#underWay) delivery.fail(new ClusterUnreachableError(CLOSED));
  }
}
