// The signals that speak for a product going with the asked ones. Each proposes its best few, and every proposal is then
// measured by all of them. The blend is fitted on these very measurements.

import { type Effort, SimilarBaskets } from '../baskets/similar-baskets.ts';
import { Accumulator, rowLength } from '../baskets/sparse.ts';
import { type Evidence, SALES_FEATURES } from './evidence.ts';
import { loyaltyIn } from './traits.ts';

/** Each signal, with about the least value that still means something. Its logarithm is taken from there. */
const FLOORS = {
  /** It is in the past baskets that are most like the ask. */
  baskets: 0.04,
  /** The regression predicts it from the asked products. */
  regression: 0.02,
  /** Its words are like an asked product's. */
  alike: 0.1,
  /** It sells with products that are like the asked ones. This gives a new product a row. */
  borrowed: 0.01,
  /** Products that are like it sell with the asked ones, or with their like. This gets a new product into rows. */
  lent: 0.01,
};

type Signal = keyof typeof FLOORS;
const SIGNALS = Object.keys(FLOORS) as Signal[];

export const FEATURE_NAMES = [...SIGNALS, 'nearId', 'otherTraits', ...SALES_FEATURES] as const;
export type Feature = (typeof FEATURE_NAMES)[number];
export const FEATURES = FEATURE_NAMES.length;

/** A page's row is cached, so it may cost more than a cart's. `alike` is how many alike products it borrows from. */
const EFFORTS: Readonly<Record<'page' | 'cart', Effort & { readonly alike: number }>> = {
  page: { baskets: 500, lines: 5000, alike: 30 },
  cart: { baskets: 300, lines: 400, alike: 12 },
};
/** How many proposals each signal makes for a row that can use most of them. */
const PROPOSALS = 12;
/** How many of a signal's best products lend to those that are like them. */
const LENDERS = 12;
/** A product's own baskets are trusted by half once it has sold this often. */
const HALF_TRUST = 2;
/** Shops often number a range of products in a row. This many ids on either side count as near. */
const NEAR_IDS = 8;

export interface ProposalOptions {
  /** How many proposals each signal makes. */
  readonly each?: number;
  /** Passes over the baskets of the asked products. */
  readonly asIfUnsold?: boolean;
  /** Leaves `borrowed` and `lent` at 0. */
  readonly withoutLending?: boolean;
}

export interface Proposals {
  readonly products: readonly number[];
  /** `FEATURES` numbers for each product. They last until the next call. */
  readonly features: Float32Array;
}

/** How far a product's own baskets are trusted, from 0 to 1. */
export function trustIn(product: number, { history }: Evidence): number {
  const sold = rowLength(history.postings, product);
  return sold / (sold + HALF_TRUST);
}

/** Whether nothing but its words speaks for a proposal. */
export function isOnlyAlike({ features }: Proposals, proposal: number): boolean {
  return SIGNALS.every((signal, at) => signal === 'alike' || features[proposal * FEATURES + at] === 0);
}

/** It keeps its scratch space between calls. */
export class Signals {
  readonly #sums = Object.fromEntries(SIGNALS.map((signal) => [signal, new Accumulator()])) as Record<
    Signal,
    Accumulator
  >;
  readonly #all = Object.values(this.#sums);
  readonly #similarBaskets = new SimilarBaskets();
  readonly #proposed = new Accumulator();
  #features = new Float32Array(0);

  /** @param asked in rising order */
  propose(evidence: Evidence, asked: readonly number[], options: ProposalOptions = {}): Proposals {
    const { each = PROPOSALS, asIfUnsold, withoutLending } = options;
    const count = evidence.alike.starts.length;
    for (const one of this.#all) one.reserve(count);
    this.#addUp(evidence, asked, asIfUnsold ? [] : asked);
    if (!withoutLending) this.#lend(evidence, asked);

    const proposed = this.#proposed.reserve(count);
    for (const one of this.#all) {
      const best = one.heaviest(each);
      proposed.addRange(best, 0, best.length, 1);
    }
    for (const product of evidence.bestSellers)
      if (this.#all.some(({ sums }) => sums[product] !== 0)) proposed.add(product, 1);
    const products: number[] = [];
    for (let at = 0, end = proposed.drain(); at < end; at++)
      if (!asked.includes(proposed.listed[at] as number)) products.push(proposed.listed[at] as number);

    this.#measure(evidence, asked, products);
    for (const one of this.#all) one.clear();
    return { products, features: this.#features };
  }

  #addUp(evidence: Evidence, asked: readonly number[], sold: readonly number[]): void {
    const { pastBaskets, partners, weights, alike } = evidence;
    const { baskets, regression, alike: likeness } = this.#sums;
    const ask = asked.length > 1 ? 'cart' : 'page';
    this.#similarBaskets.addShares(baskets, pastBaskets[ask], sold, EFFORTS[ask]);
    for (const product of sold) regression.addEach(partners, product, weights);
    for (const product of asked) likeness.addEach(alike, product, alike.amounts);
    for (const one of [baskets, regression, likeness]) one.silence(asked);
  }

  #lend(evidence: Evidence, asked: readonly number[]): void {
    const { partners, alike } = evidence;
    const { baskets, alike: likeness, borrowed, lent } = this.#sums;
    for (const product of likeness.heaviest(EFFORTS[asked.length > 1 ? 'cart' : 'page'].alike)) {
      const say = ((likeness.sums[product] as number) * trustIn(product, evidence)) / asked.length;
      if (say > 0) borrowed.addEach(partners, product, partners.amounts, say);
    }
    borrowed.silence(asked);
    for (const source of [baskets, borrowed])
      for (const product of source.heaviest(LENDERS))
        lent.addEach(alike, product, alike.amounts, source.sums[product]);
    lent.silence(asked);
  }

  #measure(
    { sales, traits, loyalties }: Evidence,
    asked: readonly number[],
    products: readonly number[],
  ): void {
    if (this.#features.length < products.length * FEATURES)
      this.#features = new Float32Array(2 * products.length * FEATURES);
    const features = this.#features;
    for (const [number, signal] of SIGNALS.entries()) {
      const [{ sums }, floor] = [this.#sums[signal], FLOORS[signal]];
      for (let at = 0; at < products.length; at++) {
        const value = sums[products[at] as number] as number;
        features[at * FEATURES + number] = value === 0 ? 0 : Math.log1p(value / floor);
      }
    }
    const ofAny = asked.reduce((bits, product) => bits | (traits[product] as number), 0);
    const ofAll = asked.reduce((bits, product) => bits & (traits[product] as number), -1);
    for (let at = 0; at < products.length; at++) {
      const product = products[at] as number;
      const own = traits[product] as number;
      let nearness = 0;
      for (const one of asked)
        if (Math.abs(one - product) <= NEAR_IDS) nearness += 1 / Math.abs(one - product);
      let next = at * FEATURES + SIGNALS.length;
      features[next++] = 2 * Math.sqrt(nearness);
      features[next++] = Math.log1p(loyaltyIn((own & ~ofAny) | (~own & ofAll), loyalties));
      for (let one = 0; one < SALES_FEATURES.length; one++)
        features[next++] = sales[product * SALES_FEATURES.length + one] as number;
    }
  }
}
