// The questions on which a shop's blend is fitted. Some of an order's products are asked about, with the evidence of
// earlier orders alone, and its other products are the right answers.

import { MAX_COUNTED } from '../../api/rows.ts';
import { sample, seededRandom } from '../../random.ts';
import { earlierPart, type History } from '../baskets/history.ts';
import { rowOf } from '../baskets/sparse.ts';
import type { Example } from './blend.ts';
import { type Ask, evidenceOf } from './evidence.ts';
import type { Likeness } from './likeness.ts';
import { FEATURES, Signals, trustIn } from './signals.ts';

const SEED = 31_415_926;
/** Fewer baskets would teach mostly their own accidents, so such a shop keeps the starting weights. */
const FEWEST_TO_FIT = 50;
/** The latest fifth of the baskets is held out. While that is fewer than `most`, so is the fifth before it, and so on. */
const HELD_OUT = { share: 0.2, most: 2500, rounds: 4 };
/** A small shop's baskets are each asked about several times, to come near this many questions of each kind. */
const QUESTIONS = { wanted: 2500, mostPerBasket: 4 };
/** An order counts for a page by its other products to this power, so a wholesale order can't outvote the rest. */
const SIZE_POWER = 0.25;

export function drawExamples(history: History, likeness: Likeness): Record<Ask, Example[]> {
  const examples: Record<Ask, Example[]> = { page: [], cart: [], newcomer: [] };
  const [random, signals] = [seededRandom(SEED), new Signals()];
  const cuts = cutsOf(history.times.length);
  const heldOut = history.times.length - (cuts.at(-1) as number);
  const perBasket = Math.min(QUESTIONS.mostPerBasket, Math.ceil(QUESTIONS.wanted / heldOut));
  for (let round = 1; round < cuts.length; round++) {
    const [start, end] = [cuts[round] as number, cuts[round - 1] as number];
    const evidence = evidenceOf(earlierPart(history, start), likeness);
    for (let basket = start; basket < end; basket++) {
      const bought = new Set(rowOf(history.baskets, basket));
      const drawn = bought.size > 1 ? sample(bought, perBasket, random) : [];
      const ask = (kind: Ask, asked: number[], say: number): void => {
        const { products, features } = signals.propose(evidence, asked, { asIfUnsold: kind === 'newcomer' });
        const each = say / (bought.size - asked.length) / drawn.length;
        const wanted = Float32Array.from(products, (product) => (bought.has(product) ? each : 0));
        if (wanted.some(Boolean))
          examples[kind].push({ features: features.slice(0, products.length * FEATURES), wanted });
      };
      for (const product of drawn) {
        const say = (bought.size - 1) ** SIZE_POWER;
        if (trustIn(product, evidence) > 0) ask('page', [product], say);
        // New products are too few to learn from, so every product stands in for one.
        ask('newcomer', [product], say);
        const others = [...bought].filter((other) => other !== product);
        const cart = sample(others, MAX_COUNTED, random).sort((a, b) => a - b);
        if (cart.length > 1) ask('cart', cart, 1);
      }
    }
  }
  return examples;
}

/** From the end of the history backwards: the bounds of the parts that are held out. */
function cutsOf(baskets: number): number[] {
  const cuts = [baskets];
  if (baskets < FEWEST_TO_FIT) return cuts;
  for (let end = baskets; cuts.length <= HELD_OUT.rounds && baskets - end < HELD_OUT.most; ) {
    const size = Math.min(Math.floor(end * HELD_OUT.share), HELD_OUT.most - (baskets - end));
    end -= size;
    cuts.push(end);
  }
  return cuts;
}
