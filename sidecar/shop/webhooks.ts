// From the body of a signed webhook to changes in the store.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Change } from '../journal/change.ts';
import type { Logs } from '../log/logs.ts';
import type { Delivery, Platform, RecordEvent } from '../platforms/delivery.ts';
import { textAt } from '../platforms/payload.ts';
import { Catalogue, type ReadonlyCatalogue } from '../product/catalogue.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { type JsonObject, MalformedJsonError, parseJson } from '../text/json.ts';

/** From a delivery's arrival. Shopify gives up on it after 5 seconds. */
const CATALOGUE_WAIT_MS = 2000;

/** By then a cluster's catalogue has what any sidecar took at about the same time. */
const SECOND_LOOK_MS = 4000;

export class Webhooks {
  readonly #settings: Settings;
  readonly #store: Store;
  readonly #logs: Logs;
  /** Settles when the latest delivery of a product has been written. */
  #lastProduct: Promise<unknown> = Promise.resolve();

  constructor(settings: Settings, store: Store, logs: Logs) {
    this.#settings = settings;
    this.#store = store;
    this.#logs = logs;
  }

  /** Resolves once the changes are on disk, with the platform's number for their subject and what could not be used. */
  async take(
    body: Buffer,
    headers: Delivery['headers'],
    platform: Platform,
    event: RecordEvent,
  ): Promise<{ number?: string; problems: string[] }> {
    const store = this.#store;
    const problems: string[] = [];
    const report = (problem: string): void => void problems.push(problem);
    const subject = subjectOf(body, report);
    if (subject === undefined) return { problems };

    let needsSecondLook = false;
    const catalogueDeadline = performance.now() + CATALOGUE_WAIT_MS;
    const delivery: Delivery = {
      ...subject,
      event,
      headers,
      arrival: store.now(),
      settings: this.#settings,
      catalogue: () => catalogueOrNone(store, catalogueDeadline),
      report,
      lookAgain() {
        needsSecondLook = store.status().store === 'opensearch';
      },
    };
    const apply = async (): Promise<Change[]> => this.#write(await platform.changesOf(delivery));
    const changes = await (event.startsWith('product') ? this.#inTurn(apply) : apply());

    const lookAgain = async (): Promise<void> => {
      await sleep(SECOND_LOOK_MS, undefined, { ref: false });
      const better = await platform.changesOf({ ...delivery, report() {} });
      if (!isDeepStrictEqual(better, changes)) await this.#write(better);
    };
    if (needsSecondLook)
      lookAgain().catch((error: Error) =>
        this.#logs.indexing.warn(
          { id: subject.number },
          `A product's webhook could not be read a second time: ${error.message}`,
        ),
      );
    return { number: subject.number, problems };
  }

  /**
   * A product's changes depend on the catalogue, so its deliveries take turns. A parent and a variation that arrived
   * together would otherwise each miss the other.
   */
  #inTurn<Outcome>(work: () => Promise<Outcome>): Promise<Outcome> {
    const turn = this.#lastProduct.then(work);
    this.#lastProduct = turn.catch(() => {});
    return turn;
  }

  async #write(changes: Change[]): Promise<Change[]> {
    // A copy, because a store that keeps an id cut from the payload's text would keep all of that text in memory.
    if (changes.length > 0) await this.#store.write(structuredClone(changes));
    return changes;
  }
}

/** The order or the product that a body is about. */
function subjectOf(
  body: Buffer,
  report: (problem: string) => void,
): { number: string; payload: JsonObject } | undefined {
  try {
    // A byte that is not UTF-8 is most likely in a customer's words, and must not cost the order.
    const payload = parseJson(new TextDecoder().decode(body), () => {});
    const number = textAt(payload, 'id');
    if (payload instanceof Map && /^\d{1,20}$/.test(number)) return { number, payload };
    report('The body is not an object whose "id" is a number.');
  } catch (error) {
    if (!(error instanceof MalformedJsonError)) throw error;
    report(`${error.message} The webhook's format must be JSON.`);
  }
  return undefined;
}

/** A cluster may have been down since the start. A delivery is then taken as if no product were known yet. */
async function catalogueOrNone(store: Store, deadline: number): Promise<ReadonlyCatalogue> {
  const catalogue = store.catalogue();
  if (!(catalogue instanceof Promise)) return catalogue;
  const read = await Promise.race([
    catalogue.catch(() => {}),
    sleep(Math.max(0, deadline - performance.now()), undefined, { ref: false }),
  ]);
  return read ?? new Catalogue();
}
