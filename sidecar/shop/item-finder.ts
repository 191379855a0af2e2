// Finds items for a person: by a text, by id, by a mistyped id, or by looking like a fee. A store knows the items that
// have sold and the catalogue those that have a product, so this asks both. Hidden products are found like any other.
import { distance } from 'fastest-levenshtein';
import { namesInSource } from '../basket/names.ts';
import { SearchScheduler } from '../engine/scheduler.ts';
import type { ReadonlyCatalogue } from '../product/catalogue.ts';
import { looksLikeFee } from '../product/fees.ts';
import type { Product } from '../product/product.ts';
import { BestResults } from '../query/best-results.ts';
import type { Condition } from '../query/conditions.ts';
import type { ItemSearch, ItemSelection, TextTest } from '../query/item-search.ts';
import { MAX_RESULTS, type Result } from '../query/query.ts';
import { wordsTest } from '../query/words.ts';
import type { Settings } from '../settings/table.ts';
import type { PausableWork } from '../slicer.ts';
import { searchTimedOut } from '../store/errors.ts';
import type { Store } from '../store/store.ts';
import { withProducts } from './recommender.ts';
import { Where } from './where.ts';

export interface FindOptions {
  readonly size: number;
  /** Whether each result carries its name: its product's, or else the one that most of its lines have. */
  readonly names?: boolean | undefined;
  /** Whether each result carries its product. */
  readonly products?: boolean;
  readonly where?: readonly Condition[] | undefined;
}

export interface Fee {
  readonly id: string;
  /** The id stands in for a name that is not known. */
  readonly name: string;
  readonly frequency: number;
  readonly hidden: boolean;
}

/** How many products are read between two chances to pause. */
const STEP = 256;

export class ItemFinder {
  readonly #store: Store;
  readonly #scheduler: SearchScheduler;

  constructor(store: Store, { searchConcurrency, searchTimeoutMs }: Settings) {
    this.#store = store;
    const timedOut = (): Error => searchTimedOut(searchTimeoutMs);
    this.#scheduler = new SearchScheduler({ searchConcurrency, searchTimeoutMs, timedOut });
  }

  /** First the sold items that start with the text, and then all that have its words in their id or in a name. */
  async search(text: string, options: FindOptions): Promise<readonly Result[]> {
    const { size } = options;
    const page = await this.#pageFor(options);
    const starting = await this.#store.items({ ...page, prefix: text });
    const words = wordsTest(text);
    if (starting.length === size || (words === undefined && text !== ''))
      return this.#described(starting, options);
    const ids = await this.#productIds(
      ({ id, name = '' }) => words === undefined || words.accepts([name]) || words.accepts([id]),
    );
    const containing = await this.#select({ ...page, ids, byId: words, byName: words });
    const known = new Set(starting.map(({ id }) => id));
    const results = [...starting, ...containing.filter(({ id }) => !known.has(id))];
    return this.#described(results.slice(0, size), options);
  }

  /** Those of the items that have sold, have a product or are the parent of one. */
  async lookUp(ids: readonly string[], options: FindOptions): Promise<readonly Result[]> {
    const page = await this.#pageFor(options);
    return this.#described(await this.#select({ ...page, ids: [...new Set(ids)] }), options);
  }

  /** The items whose id differs from the text only in case, or by a slip or two, the nearest first. */
  async near(text: string, options: FindOptions): Promise<Result[]> {
    const typed = text.toLowerCase();
    const mostSlips = typed.length < 4 ? 1 : 2;
    const slipsTo = (id: string): number => slipsBetween(typed, id.toLowerCase());
    const isNear = (id: string): boolean =>
      Math.abs(id.length - typed.length) <= mostSlips && slipsTo(id) <= mostSlips;
    const ids = await this.#productIds(({ id }) => isNear(id));
    const byId: TextTest = { accepts: (texts) => texts.some(isNear) };
    const { admits } = await this.#pageFor(options);
    const found = await this.#select({ ids, byId, admits, size: MAX_RESULTS });
    const nearestFirst = (results: readonly Result[]): Result[] =>
      results.toSorted((a, b) => slipsTo(a.id) - slipsTo(b.id));
    const nearest = nearestFirst(found).slice(0, options.size);
    return nearestFirst(
      await this.lookUp(
        nearest.map(({ id }) => id),
        options,
      ),
    );
  }

  /** The sold items that look like postage, fees or discounts, those in the most baskets first. */
  async fees(): Promise<Fee[]> {
    const catalogue = await this.#store.catalogue();
    const options = { size: MAX_RESULTS, names: true, products: true };
    const suspects = await this.#store.items({
      ids: [],
      byId: { accepts: (ids) => ids.some((id) => looksLikeFee(id, catalogue.get(id)?.name)) },
      byName: { accepts: (names) => names.some((name) => looksLikeFee('', name)) },
      size: options.size,
      names: true,
    });
    // One line called "adjustment" makes an item a suspect, but its usual name decides.
    return (await this.#described(suspects, options))
      .filter(({ id, name }) => looksLikeFee(id, name))
      .map(({ id, name = id, frequency, product }) => ({
        id,
        name,
        frequency,
        hidden: product?.hidden === true,
      }));
  }

  async #pageFor({
    size,
    names,
    where,
  }: FindOptions): Promise<Pick<ItemSearch, 'size' | 'names' | 'admits'>> {
    if (where === undefined) return { size, names };
    const conditions = new Where(await this.#store.catalogue(), where, []);
    return { size, names, admits: (item) => conditions.admits(item) };
  }

  /** The store's answer, filled up with the listed products that have not sold. */
  async #select(selection: ItemSelection): Promise<Result[]> {
    const sold = await this.#store.items(selection);
    const room = selection.size - sold.length;
    if (room === 0) return [...sold];
    const catalogue = await this.#store.catalogue();
    return [...sold, ...(await this.#scheduler.run(() => unsold(catalogue, selection, sold, room)))];
  }

  async #productIds(accepts: (product: Product) => boolean): Promise<string[]> {
    const catalogue = await this.#store.catalogue();
    return this.#scheduler.run(function* (): PausableWork<string[]> {
      const ids: string[] = [];
      let read = 0;
      for (const product of catalogue.products()) {
        if (++read % STEP === 0) yield;
        if (accepts(product)) ids.push(product.id);
      }
      return ids;
    });
  }

  async #described(results: readonly Result[], options: FindOptions): Promise<readonly Result[]> {
    if (!options.names && !options.products) return results;
    const catalogue = await this.#store.catalogue();
    const described = results.map((result) => {
      const name = catalogue.get(result.id)?.name || result.name || namesInSource(result.source)[0];
      const variants = catalogue.variantsOf(result.id).size || undefined;
      return { ...result, name: options.names ? name : undefined, variants };
    });
    return withProducts(described, options, catalogue);
  }
}

/** @param sold every one of the ids that has sold */
function* unsold(
  catalogue: ReadonlyCatalogue,
  { ids, admits }: ItemSelection,
  sold: readonly Result[],
  size: number,
): PausableWork<Result[]> {
  const soldIds = new Set(sold.map(({ id }) => id));
  const best = new BestResults(size);
  for (const [at, id] of ids.entries()) {
    if (at % STEP === STEP - 1) yield;
    const exists = catalogue.get(id) !== undefined || catalogue.variantsOf(id).size > 0;
    if (exists && !soldIds.has(id) && admits?.(id) !== false) best.offer(id, 0, 0);
  }
  return best.results.map((result) => ({ ...result, source: {} }));
}

/** The Levenshtein distance, but two neighbours that are swapped are one slip of the fingers and not two. */
function slipsBetween(typed: string, id: string): number {
  const slips = distance(typed, id);
  if (slips !== 2 || typed.length !== id.length) return slips;
  let at = 0;
  while (typed[at] === id[at]) at++;
  return typed[at] === id[at + 1] && typed[at + 1] === id[at] ? 1 : 2;
}
