import type { Basket } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { counted } from '../../../text/counted.ts';
import { digest } from '../../../text/digest.ts';
import { prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import { checkFormat } from '../indices/spec.ts';
import {
  type Counting,
  keepingItems,
  type Layout,
  type StoreOutcome,
  type Version,
} from '../layout/layout.ts';
import { eachBasket, readBaskets } from '../layout/read-baskets.ts';
import { basketOf, type MainFields } from '../layout/stored-basket.ts';
import { RecordTable } from '../records/table.ts';
import { isLater, type Timestamp } from '../records/timestamp.ts';
import { all, term, within } from '../requests/clauses.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { changeMatches, matchesByIndex } from '../requests/scan.ts';
import { type BasketDocument, basketDocument, basketsSpec } from './basket-document.ts';
import { basketsCounting } from './counting.ts';

/** One document for each basket, so that every change to a basket is atomic. */
export class BasketsLayout implements Layout {
  readonly counting: Counting;
  readonly specs: readonly [IndexSpec];
  readonly records: RecordTable;
  readonly everywhere: string;
  readonly #rest: Rest;
  readonly #settings: Settings;

  constructor(rest: Rest, settings: Settings) {
    this.#rest = rest;
    this.#settings = settings;
    this.counting = basketsCounting(settings);
    this.specs = [basketsSpec(settings)];
    this.records = new RecordTable(rest, settings.indexPrefix, this.specs[0], (deleted) => ({
      relateit: { deleted },
    }));
    this.everywhere = this.counting.target;
  }

  async store(versions: readonly Version[]): Promise<StoreOutcome> {
    const index = this.everywhere;
    await prepareIndices(this.#rest, this.specs[0], [index]);
    const superseded = new Set<Version>();
    const rejected = await compareAndSet<Version, BasketDocument>(this.#rest, versions, {
      index,
      likelyNew: true,
      idOf: ({ id }) => digest(id),
      next: (version, current) => {
        const { basket, content, stamp } = version;
        const known = current?.relateit;
        checkFormat(known?.format, `A basket in ${index}`);
        if (known === undefined || isLater(stamp, known.stamp, this.#rest.clock.now()))
          return basketDocument(this.#settings, basket, stamp, known?.order, content);
        // The same timestamp is our own earlier try.
        if (known.stamp !== stamp) superseded.add(version);
        return current;
      },
    });
    return { superseded, rejected };
  }

  async deleteItem(item: string, stamp: Timestamp): Promise<string | undefined> {
    const index = this.everywhere;
    let rejection: string | undefined;
    for await (const stored of readBaskets(this.#rest, index, [term(this.#settings.itemsKey, item)])) {
      const rejected = await compareAndSet<string, BasketDocument>(
        this.#rest,
        stored.map(({ basket }) => digest(basket.id)),
        {
          index,
          idOf: (id) => id,
          next: (_, current) => {
            if (
              current?.relateit.content === undefined ||
              !isLater(stamp, current.relateit.stamp, this.#rest.clock.now())
            )
              return current;
            const main = current.relateit as MainFields;
            return basketDocument(
              this.#settings,
              keepingItems(basketOf(main), (id) => id !== item),
              main.stamp,
              main.order,
            );
          },
        },
      );
      rejection ??= [...rejected.values()][0];
    }
    return rejection;
  }

  baskets(clauses: readonly Json[]): AsyncIterable<Basket> {
    return eachBasket(this.#rest, this.everywhere, clauses);
  }

  everyBasket(): AsyncIterable<Basket> {
    return this.baskets([]);
  }

  async expire(cutoff: number, onRemoved: (what: string) => void): Promise<void> {
    const removeBy = async (field: string): Promise<number> => {
      const expired = all(...within(field, { until: cutoff }));
      return changeMatches(this.#rest, await matchesByIndex(this.#rest, this.everywhere, expired));
    };
    const baskets = await removeBy(this.#settings.dateKey);
    if (baskets > 0) onRemoved(counted(baskets, 'basket'));
    await removeBy('relateit.deleted');
  }
}
