// Measures rows by the code that serves them. All counts are by product, so any variant of a product is a hit.
import { MAX_COUNTED, type Placement } from '../api/rows.ts';
import { Catalogue } from '../product/catalogue.ts';
import { isWebAddress, type ProductChange } from '../product/product.ts';
import { sample, seededRandom } from '../random.ts';
import { cardOf } from '../rows/cards.ts';
import { rowFor } from '../rows/row.ts';
import { productOf, type RowSource } from '../rows/source.ts';
import { mean } from '../statistics.ts';
import type { PastBasket } from './past-shop.ts';

export interface Figures {
  /** On how many orders. A figure is null if there was none. */
  readonly tested: number;
  readonly precisionAt4: number | null;
  readonly cartHitRateAt10: number | null;
}

export interface RowEvaluation {
  readonly together: Figures;
  /** The row of best sellers, which is the one to beat. */
  readonly popular: Figures;
  /** `together` where the page's product, or the one that is missing from the cart, had never sold. */
  readonly neverSold: Figures;
  /** Of the products that can be shown, how many are in some page's row of four. */
  readonly catalogue: Readonly<Record<'all' | 'neverSold', { products: number; shown: number }>>;
}

/** Each order is asked about several times, to come near this many questions. */
const QUESTIONS = 20_000;
const SEED = 42_108_151;

/** Today's stock says nothing of the past, and a file may lack links. So every product is for sale unless it is hidden. */
export function catalogueOf(changes: Iterable<ProductChange>): Catalogue {
  const catalogue = new Catalogue();
  for (const change of changes) catalogue.apply(change);
  for (const { available: _, ...product } of catalogue.products())
    catalogue.set({ ...product, url: isWebAddress(product.url) ? product.url : '/' });
  return catalogue;
}

export async function evaluateRows(
  tests: readonly PastBasket[],
  catalogue: Catalogue,
  source: RowSource,
  onProgress: (share: number) => void,
): Promise<RowEvaluation> {
  const ask = async (placement: Placement, items: readonly string[], size: number): Promise<string[]> => {
    const { cards } = await rowFor({ placement, items, exclude: [], size }, source);
    return cards.map(({ id, parent = id }) => parent);
  };
  const hasNeverSold = (product: string): boolean => source.model()?.salesOf(product) === 0;
  const random = seededRandom(SEED);
  const marks = { together: new Marks(), popular: new Marks(), neverSold: new Marks() };
  for (const [done, { items }] of tests.entries()) {
    const bought = [...new Set(items.map((item) => productOf(item, source)))].sort();
    const drawn = bought.length > 1 ? sample(bought, Math.ceil(QUESTIONS / tests.length), random) : [];
    // Products that had never sold are rare in an old shop, so they get a draw of their own.
    const unsold = sample(bought.filter(hasNeverSold), drawn.length, random);
    for (const product of new Set([...drawn, ...unsold])) {
      const others = bought.filter((other) => other !== product);
      const cart = sample(others, MAX_COUNTED, random);
      const missing = bought.filter((other) => !cart.includes(other));
      const markOf = async (placement: Placement, wanted: readonly string[]): Promise<Mark> => ({
        precision: (await ask(placement, [product], 4)).filter((id) => bought.includes(id)).length / 4,
        hit: (await ask(placement, cart, 10)).filter((id) => wanted.includes(id)).length / wanted.length,
      });
      if (unsold.includes(product)) marks.neverSold.add(done, await markOf('together', [product]));
      if (!drawn.includes(product)) continue;
      // Any product that the cart lacks could have been the one drawn, and counting all takes out that luck.
      for (const placement of ['together', 'popular'] as const)
        marks[placement].add(done, await markOf(placement, missing));
    }
    onProgress((done + 1) / tests.length);
  }

  const products = [...new Set(Array.from(catalogue.products(), ({ id, parent = id }) => parent))].filter(
    (product) => cardOf(product, 'popular', source) !== undefined,
  );
  const shown = new Set<string>();
  for (const product of products) for (const id of await ask('together', [product], 4)) shown.add(id);
  const coverageOf = (some: readonly string[]): { products: number; shown: number } => ({
    products: some.length,
    shown: some.filter((product) => shown.has(product)).length,
  });
  return {
    together: marks.together.figures(),
    popular: marks.popular.figures(),
    neverSold: marks.neverSold.figures(),
    catalogue: { all: coverageOf(products), neverSold: coverageOf(products.filter(hasNeverSold)) },
  };
}

interface Mark {
  readonly precision: number;
  readonly hit: number;
}

/** Each order counts once, however often it was asked about. */
class Marks {
  readonly #byOrder = new Map<number, Mark[]>();

  add(order: number, mark: Mark): void {
    this.#byOrder.set(order, [...(this.#byOrder.get(order) ?? []), mark]);
  }

  figures(): Figures {
    const orders = [...this.#byOrder.values()];
    const meanOf = (figure: keyof Mark): number | null =>
      orders.length === 0 ? null : mean(orders.map((marks) => mean(marks.map((mark) => mark[figure]))));
    return { tested: orders.length, precisionAt4: meanOf('precision'), cartHitRateAt10: meanOf('hit') };
  }
}
