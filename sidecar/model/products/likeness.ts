// Finds each product's most alike, by the cosine of their terms under TF-IDF. An inverted index proposes them, and a
// product reads only a bounded part of it, so the time is linear even if every product shares a word.

import {
  Accumulator,
  RowWriter,
  rowLength,
  rowOf,
  transposed,
  type WeightedRows,
} from '../baskets/sparse.ts';
import { traitsOf } from './traits.ts';

const NEAREST = 30;
/** Products that share only a term that most have, such as the shop's own brand, stay below this. */
const LEAST_LIKENESS = 0.015;
/** The proposals whose cosine is worked out in full. */
const PROPOSALS = 3 * NEAREST;
/** How many entries of the index one product may read. */
const READS = 1500;
/** A term that no other product has, such as a serial number, should not make its product unlike all others. */
const LONE_TERM_WEIGHT = 0.5;

/** What the products' words say of them. */
export interface Likeness {
  /** For each product, the most alike, with the squares of their cosines. */
  readonly alike: WeightedRows;
  readonly traits: Uint32Array;
}

export function likenessOf(termsByProduct: Iterable<ReadonlyMap<string, number>>): Likeness {
  const { vectors, terms } = numbered(termsByProduct);
  const { starts, ends, values, amounts } = vectors;
  const products = starts.length;
  const index = transposed(vectors, terms, new Uint32Array(values.length));
  const inverseLengths = new Float32Array(products);
  for (let product = 0; product < products; product++) {
    let squares = 0;
    for (let at = starts[product] as number; at < (ends[product] as number); at++) {
      const holders = rowLength(index, values[at] as number);
      (amounts[at] as number) *= Math.log((products + 1) / holders) * (holders === 1 ? LONE_TERM_WEIGHT : 1);
      squares += (amounts[at] as number) ** 2;
    }
    inverseLengths[product] = 1 / Math.sqrt(squares);
  }

  const alike = new RowWriter();
  const [overlap, cosines] = [new Accumulator().reserve(products), new Accumulator().reserve(products)];
  const own = new Float32Array(terms);
  /** By term: how many earlier products have it, which is the next one's place in its list. */
  const passed = new Uint32Array(terms);
  for (let product = 0; product < products; product++) {
    const ownTerms = rowOf(vectors, product);
    ownTerms.forEach((term, at) => {
      own[term] = amounts[(starts[product] as number) + at] as number;
    });
    let reads = READS;
    const rarestFirst = ownTerms.toSorted((a, b) => rowLength(index, a) - rowLength(index, b) || a - b);
    rarestFirst.forEach((term, done) => {
      // Of a common term's products it reads those around itself, since near ids often belong to one range.
      const holders = rowLength(index, term);
      const count = Math.min(holders, Math.ceil(reads / (rarestFirst.length - done)));
      const from = Math.max(0, Math.min((passed[term] as number)++ - (count >> 1), holders - count));
      const first = (index.starts[term] as number) + from;
      overlap.addRange(index.values, first, first + count, (own[term] as number) ** 2);
      reads -= count;
    });
    for (const other of overlap.heaviest(PROPOSALS)) {
      if (other === product) continue;
      let dot = 0;
      for (let at = starts[other] as number, end = ends[other] as number; at < end; at++)
        dot += (amounts[at] as number) * (own[values[at] as number] as number);
      cosines.add(
        other,
        (dot * (inverseLengths[product] as number) * (inverseLengths[other] as number)) ** 2,
      );
    }
    for (const other of cosines.heaviest(NEAREST))
      if ((cosines.sums[other] as number) >= LEAST_LIKENESS) alike.add(other, cosines.sums[other] as number);
    alike.endRow();
    overlap.clear();
    cosines.clear();
    for (const term of ownTerms) own[term] = 0;
  }
  return { alike: alike.finish(), traits: traitsOf(index, products) };
}

function numbered(termsByProduct: Iterable<ReadonlyMap<string, number>>): {
  vectors: WeightedRows;
  terms: number;
} {
  const numbers = new Map<string, number>();
  const vectors = new RowWriter();
  for (const terms of termsByProduct) {
    for (const [term, weight] of terms) {
      if (!numbers.has(term)) numbers.set(term, numbers.size);
      vectors.add(numbers.get(term) as number, weight);
    }
    vectors.endRow();
  }
  return { vectors: vectors.finish(), terms: numbers.size };
}
