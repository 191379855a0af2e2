// The steps from an ask to its cards.

import { MAX_COUNTED, needsItems, type Placement } from '../api/rows.ts';
import type { Card } from '../api/types.ts';
import { takeCountedBestSellers, takeCountedPartners } from './counts.ts';
import { productOf, type RowSource } from './source.ts';
import { GrowingRow, pinsAndBans } from './steering.ts';
import { substitutes } from './substitutes.ts';

export interface RowAsk {
  readonly placement: Placement;
  /** Products or variants: those of a page, or a cart's with the newest first. They are never in the row. */
  readonly items: readonly string[];
  readonly exclude: readonly string[];
  readonly size: number;
}

export interface Row {
  /** The products that steered it. */
  readonly asked: readonly string[];
  readonly cards: readonly Card[];
}

export async function rowFor({ placement, items, exclude, size }: RowAsk, source: RowSource): Promise<Row> {
  const model = source.model();
  const asked = resolve(items, source);
  const { pins, bans } = pinsAndBans(items, source);
  const row = new GrowingRow(source, size);
  for (const barred of [items, exclude, bans]) row.bar(barred);
  // Another listing of the same thing is the best substitute, and a poor companion.
  if (placement !== 'similar') row.barListingsOf(asked);

  if (placement === 'together') {
    row.take(pins);
    const isKnownToSell = asked.some((product) => model !== undefined && model.salesOf(product) > 0);
    if (!isKnownToSell) await takeCountedPartners(row, asked, source);
    if (model) row.take(model.together(asked));
  }
  if (model && needsItems(placement)) row.take(substitutes(asked, model, source));
  if (model && placement === 'trending') row.take(model.listed('trending'));

  if (model?.hasBaskets) row.take(model.listed('popular'));
  else await takeCountedBestSellers(row, source);
  return { asked, cards: row.cards };
}

/** The products that steer a row. Ids of which nothing is known come last, so they take no known product's place. */
function resolve(items: readonly string[], source: RowSource): string[] {
  const products = [...new Set(items.map((item) => productOf(item, source)))];
  if (products.length <= MAX_COUNTED) return products;
  const isKnown = (id: string): boolean =>
    source.get(id) !== undefined || source.variantsOf(id).size > 0 || Boolean(source.model()?.salesOf(id));
  return [...products.filter(isKnown), ...products.filter((id) => !isKnown(id))].slice(0, MAX_COUNTED);
}
