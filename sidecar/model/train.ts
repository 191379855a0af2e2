// A whole training. The same baskets and texts always give the same model, but for its times.

import { type BasketCopy, historyOf } from './baskets/history.ts';
import { FEWEST_BASKETS } from './items/model.ts';
import { trainItems } from './items/train.ts';
import type { Fingerprint, Model } from './model.ts';
import { trainProducts } from './products/train.ts';
import type { ProductText } from './products/words.ts';

export interface TrainingData {
  readonly copy: BasketCopy;
  /** By the item numbers of the copy. */
  readonly itemIds: readonly string[];
  readonly texts: readonly ProductText[];
  readonly fingerprint: Fingerprint;
}

/** It uses up the copy's memory. */
export function train({ copy, itemIds, texts, fingerprint }: TrainingData): Model {
  const began = performance.now();
  const byItem = historyOf(copy, itemIds);
  const baskets = byItem.dates.length;
  const items = baskets < FEWEST_BASKETS ? undefined : trainItems(byItem.history);
  const products = trainProducts(byItem, texts);
  return {
    fingerprint,
    trainedAt: new Date().toISOString(),
    trainingSeconds: Math.round(performance.now() - began) / 1000,
    baskets,
    itemIds: byItem.ids,
    items,
    products,
  };
}
