import { INDEX_PATH, ORIGINAL, originalBasket, originalSearch, searchPath } from '../../loadtest/workload.ts';
import { seeded } from './dataset.ts';
import { ACCEPTED, ANSWERED, type Call } from './load/call.ts';
import type { Tally } from './load/tally.ts';
import { runUsers } from './load/users.ts';
import { PlainCount } from './plain-count.ts';
import type { Service } from './sidecar.ts';

export interface Schedule {
  readonly users: number;
  readonly ramp: number;
  readonly hold: number;
}

/** Answers are checked for the ids below this: keeping millions of baskets would slow the generator. */
const WATCHED_IDS = 100;

/** Relateit's two tests against one server. The searches are checked against the baskets that it accepted. */
export class OriginalTests {
  accepted = 0;
  readonly #service: Service;
  readonly #checked: boolean;
  readonly #random = seeded(0);
  readonly #counts = new Map<string | undefined, PlainCount>();

  constructor(service: Service, { checked }: { checked: boolean }) {
    this.#service = service;
    this.#checked = checked;
  }

  indexing(tally: Tally, { users, ramp, hold }: Schedule): Promise<void> {
    const watched = new WeakMap<Call, () => void>();
    const next = (): Call => {
      const basket = originalBasket(this.#random);
      const call = { path: INDEX_PATH, body: JSON.stringify(basket) };
      if (basket.items.some(({ id }) => this.#watches(id)))
        watched.set(call, () =>
          this.#countIn(basket.channel).add([...new Set(basket.items.map(({ id }) => id))]),
        );
      return call;
    };
    const onDone = (call: Call): void => {
      this.accepted++;
      watched.get(call)?.();
    };
    return runUsers(tally, {
      targets: [this.#service.writer],
      users,
      rampSeconds: ramp,
      hold,
      pauseMs: ORIGINAL.indexingPauseMs,
      next,
      statuses: ACCEPTED,
      onDone,
    });
  }

  searching(tally: Tally, { users, ramp, hold }: Schedule): Promise<void> {
    const next = (): Call => {
      const search = originalSearch(this.#random);
      const path = searchPath(search);
      if (!this.#watches(search.id)) return { path };
      return { path, verify: (reply) => this.#countIn(search.channel).verifyClassic(search.id, reply) };
    };
    return runUsers(tally, {
      targets: [this.#service.reader],
      users,
      rampSeconds: ramp,
      hold,
      pauseMs: ORIGINAL.searchingPauseMs,
      next,
      statuses: ANSWERED,
    });
  }

  #watches(id: string): boolean {
    return this.#checked && Number(id) < WATCHED_IDS;
  }

  #countIn(channel: string | undefined): PlainCount {
    const count = this.#counts.get(channel) ?? new PlainCount();
    this.#counts.set(channel, count);
    return count;
  }
}
