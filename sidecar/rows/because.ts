// Says in a sentence why a product is in a row. The numbers are those of the last training.

import type { Card } from '../api/types.ts';
import type { ProductModel } from '../model/products/model.ts';
import type { Period } from '../model/products/of-late.ts';
import { counted } from '../text/counted.ts';
import { productName } from './cards.ts';
import { productOf, type RowSource } from './source.ts';

/** @param asked the products that steered the row */
export function because(card: Card, asked: readonly string[], source: RowSource): string {
  const product = productOf(card.id, source);
  const model = source.model();
  const told = model && explain(card, product, asked, model, (id) => productName(id, source)?.trim() ?? id);
  return told ?? IN_GENERAL[card.reason];
}

const IN_GENERAL: Readonly<Record<Card['reason'], string>> = {
  pinned: 'You have pinned it.',
  together: 'It has been in the same orders.',
  predicted: 'It is like what is bought with products of this kind.',
  similar: 'Too few close matches are for sale, and it is like one of them.',
  trending: 'It sells faster than it used to.',
  popular: 'It is among the best sellers.',
};

function explain(
  { reason }: Card,
  product: string,
  asked: readonly string[],
  model: ProductModel,
  name: (product: string) => string,
): string | undefined {
  const { late, rise } = model.periods;
  const share = (period: Period, which: string): string =>
    `in ${model.salesOf(product, period).toLocaleString('en-US')} of the ${which}${counted(period.end - period.start, 'order')}`;
  if (reason === 'trending')
    return `It is ${share(rise.to, 'latest ')}, and was ${share(rise.from, '')} before.`;
  if (reason === 'popular')
    return model.salesOf(product, late) > 0 ? `It is ${share(late, 'latest ')}.` : undefined;
  if (reason === 'together') {
    const best = most(asked, (one) => model.salesTogether(one, product));
    return (
      best && `It was in ${counted(model.salesTogether(best, product), 'order')} together with ${name(best)}.`
    );
  }
  if (reason === 'similar') {
    const best = most(asked, (one) => model.alike([one]).find(({ id }) => id === product)?.likeness ?? 0);
    return best && `It is like ${name(best)}.`;
  }
  if (reason === 'pinned') return undefined;

  // The strongest link: a product that is like one of the two, and sells with the other.
  const linksFrom = (like: string, sellsWith: string, sentence: (link: string) => string) =>
    model.alike([like]).map(({ id, likeness }) => ({
      strength:
        id === product || asked.includes(id) ? 0 : likeness * Math.log1p(model.salesTogether(id, sellsWith)),
      tell: () => sentence(name(id)),
    }));
  const links = asked.flatMap((one) => [
    ...linksFrom(product, one, (link) => `It is like ${link}, which sells with ${name(one)}.`),
    ...linksFrom(one, product, (link) => `It sells with ${link}, which is like ${name(one)}.`),
  ]);
  return most(links, ({ strength }) => strength)?.tell();
}

/** The first of those with the highest figure, unless that is 0. */
function most<T>(candidates: readonly T[], figureOf: (candidate: T) => number): T | undefined {
  const figures = candidates.map(figureOf);
  const highest = Math.max(0, ...figures);
  return highest > 0 ? candidates[figures.indexOf(highest)] : undefined;
}
