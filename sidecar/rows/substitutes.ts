// What could be bought instead of a product: something with like words, at a like price.

import type { ProductModel, Suggestion } from '../model/products/model.ts';
import type { RowSource } from './source.ts';

/** Sales decide only between products that are about equally alike. */
const SALES_POWER = 0.05;

/** If the most alike are used up, as where most products are sold out, those that are like them follow. */
export function* substitutes(
  products: readonly string[],
  model: ProductModel,
  source: RowSource,
): Iterable<Suggestion> {
  const prices = products.flatMap((product) => priceOf(product, source) ?? []);
  // A tenth of the price leaves a tenth of the likeness, so a tent's pegs come after other tents.
  const nearnessOf = (price: number | undefined): number =>
    price === undefined || prices.length === 0
      ? 1
      : Math.max(...prices.map((asked) => Math.min(price / asked, asked / price)));
  for (let [step, from] = [0, products]; step < 2; step++) {
    const scored = model.alike(from).map(({ id, likeness }) => ({
      id,
      score: likeness * nearnessOf(priceOf(id, source)) * (1 + model.salesOf(id)) ** SALES_POWER,
    }));
    from = scored.sort((a, b) => b.score - a.score).map(({ id }) => id);
    for (const id of from) yield { id, reason: 'similar' };
  }
}

/** A parent without a price has its cheapest variant's. */
function priceOf(product: string, source: RowSource): number | undefined {
  let price = source.get(product)?.price;
  if (price === undefined)
    for (const variant of source.variantsOf(product))
      price = Math.min(
        price ?? Number.POSITIVE_INFINITY,
        source.get(variant)?.price ?? Number.POSITIVE_INFINITY,
      );
  return price !== undefined && price > 0 && Number.isFinite(price) ? price : undefined;
}
