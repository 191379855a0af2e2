// A trait is a term that many products have, such as "women" or a brand. It says little of how alike two products are,
// but orders often keep to one: who buys women's jeans takes a women's belt. Each shop's orders say which traits matter.

import type { History } from '../baskets/history.ts';
import { type Rows, rowLength, rowOf } from '../baskets/sparse.ts';

const TRAITS = 32;
/** Pairs of each kind are counted from this many, so that a few orders prove little. */
const PRIOR_PAIRS = 2;

/**
 * For each product, a bit for each of the commonest terms that it has.
 * @param holders for each term, the products that have it
 */
export function traitsOf(holders: Rows, products: number): Uint32Array {
  const commonest = Array.from(holders.starts.keys())
    .filter((term) => rowLength(holders, term) > 1 && rowLength(holders, term) < products)
    .sort((a, b) => rowLength(holders, b) - rowLength(holders, a) || a - b)
    .slice(0, TRAITS);
  const traits = new Uint32Array(products);
  for (const [bit, term] of commonest.entries())
    for (const product of rowOf(holders, term)) (traits[product] as number) |= 1 << bit;
  return traits;
}

/** For each trait, the logarithm of how much less often than by chance two products of one order differ in it. */
export function loyaltiesOf({ baskets, times }: History, traits: Uint32Array): Float32Array {
  const [shares, differing, holders] = [
    new Float64Array(TRAITS),
    new Float64Array(TRAITS),
    new Uint32Array(TRAITS),
  ];
  let orders = 0;
  for (let basket = 0; basket < times.length; basket++) {
    const size = rowLength(baskets, basket);
    if (size < 2) continue;
    orders++;
    holders.fill(0);
    for (const product of rowOf(baskets, basket))
      for (let bits = traits[product] as number; bits !== 0; bits &= bits - 1)
        (holders[lowestBit(bits)] as number)++;
    holders.forEach((count, trait) => {
      (shares[trait] as number) += count / size;
      (differing[trait] as number) += (2 * count * (size - count)) / (size * (size - 1));
    });
  }
  return Float32Array.from(shares, (share, trait) => {
    const byChance = orders === 0 ? 0 : 2 * share * (1 - share / orders);
    return Math.max(0, Math.log((byChance + PRIOR_PAIRS) / ((differing[trait] as number) + PRIOR_PAIRS)));
  });
}

/** The loyalties of these traits, added up. */
export function loyaltyIn(traits: number, loyalties: Float32Array): number {
  let sum = 0;
  for (let bits = traits; bits !== 0; bits &= bits - 1) sum += loyalties[lowestBit(bits)] as number;
  return sum;
}

function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}
