// Trains the part of the model that makes rows. It counts by product: a parent and its variants are one.

import { compareUtf8 } from '../../query/order.ts';
import { groupedHistory, type History } from '../baskets/history.ts';
import { rowLength } from '../baskets/sparse.ts';
import { fitBlend } from './blend.ts';
import { type Ask, evidenceOf } from './evidence.ts';
import { drawExamples } from './examples.ts';
import { introductionsOf } from './introductions.ts';
import { likenessOf } from './likeness.ts';
import type { ProductPart } from './model.ts';
import { ofLate } from './of-late.ts';
import { FEATURE_NAMES, type Feature } from './signals.ts';
import { type ProductText, termsOfProduct } from './words.ts';

/**
 * The blend of a shop that has no orders yet. It is near what a wholesaler of gifts, two grocers and a simulated clothes
 * shop have in common.
 */
const STARTING_WEIGHTS: Readonly<Record<Feature, Readonly<Record<Ask, number>>>> = {
  baskets: { page: 0.3, cart: 0.2, newcomer: 0.3 },
  regression: { page: 0.3, cart: 0.55, newcomer: 0.3 },
  alike: { page: 0.45, cart: 0.35, newcomer: 0.45 },
  borrowed: { page: 0.2, cart: 0.2, newcomer: 0.4 },
  lent: { page: 0.2, cart: 0.15, newcomer: 0.2 },
  nearId: { page: 0.2, cart: 0.2, newcomer: 0.2 },
  otherTraits: { page: -0.8, cart: -0.8, newcomer: -0.8 },
  neverSold: { page: 0.3, cart: 0.3, newcomer: 0.3 },
  allTime: { page: 0.45, cart: 0.3, newcomer: 0.45 },
  recent: { page: 0, cart: 0, newcomer: 0 },
  recentInSmallOrders: { page: 0.15, cart: 0.15, newcomer: 0.15 },
  age: { page: 0, cart: 0, newcomer: 0 },
  recentOfAlike: { page: -0.15, cart: -0.15, newcomer: -0.15 },
};
/** The starting weights count for about as much as a few dozen orders. */
const FIRMNESS = 8;

/**
 * @param byItem the baskets, with the ids of their items and their dates
 * @param texts for each product and variant, and each other item that has a name
 */
export function trainProducts(
  byItem: { history: History; ids: readonly string[]; dates: Float64Array },
  texts: readonly ProductText[],
): ProductPart {
  const parents = new Map(texts.map(({ id, parent = id }) => [id, parent]));
  const productOf = (item: string): string => parents.get(item) ?? item;
  const ids = [...new Set([...parents.values(), ...byItem.ids.map(productOf)])].sort(compareUtf8);
  const numbers = new Map(ids.map((id, number) => [id, number]));
  const numberOf = (item: string): number => numbers.get(productOf(item)) as number;
  const history = groupedHistory(byItem.history, Uint32Array.from(byItem.ids, numberOf), ids.length);

  const textsByProduct = ids.map((): ProductText[] => []);
  for (const text of texts.toSorted((a, b) => compareUtf8(a.id, b.id)))
    textsByProduct[numberOf(text.id)]?.push(text);
  const likeness = likenessOf(termsOfEach(textsByProduct));

  const examples = drawExamples(history, likeness);
  const blendFor = (ask: Ask): number[] => {
    const start = FEATURE_NAMES.map((feature) => STARTING_WEIGHTS[feature][ask]);
    return fitBlend(examples[ask], start, FIRMNESS);
  };
  const ranker = {
    evidence: evidenceOf(history, likeness),
    blends: { page: blendFor('page'), cart: blendFor('cart'), newcomer: blendFor('newcomer') },
    kinds: kindsOf(textsByProduct),
  };
  return {
    ...ranker,
    ids,
    introductions: introductionsOf(ranker),
    ofLate: ofLate(history, byItem.dates),
    itemSales: Uint32Array.from(byItem.ids, (_, item) => rowLength(byItem.history.postings, item)),
  };
}

/** Products with the same categories are of one kind. */
function kindsOf(textsByProduct: readonly ProductText[][]): Uint32Array {
  const kinds = new Map([['', 0]]);
  return Uint32Array.from(textsByProduct, (texts) => {
    const categories =
      texts
        .find(({ category }) => category)
        ?.category?.toSorted()
        .join('\n') ?? '';
    if (!kinds.has(categories)) kinds.set(categories, kinds.size);
    return kinds.get(categories) as number;
  });
}

/** One product at a time, as the terms of a whole catalogue would take much memory. */
function* termsOfEach(textsByProduct: readonly ProductText[][]): Iterable<ReadonlyMap<string, number>> {
  for (const texts of textsByProduct) yield termsOfProduct(texts);
}
