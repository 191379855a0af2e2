// A shop as it was before the last tenth of its orders, in memory, with its model trained.
import { type Basket, NO_PROPERTIES } from '../basket/basket.ts';
import { Engine } from '../engine/engine.ts';
import { Catalogue } from '../product/catalogue.ts';
import type { RowSource } from '../rows/source.ts';
import { Learner } from '../store/learning/learner.ts';

export interface PastBasket {
  readonly id: string;
  readonly date: number;
  readonly items: readonly string[];
}

export interface PastShop {
  readonly engine: Engine;
  readonly source: RowSource;
}

/**
 * @param baskets the oldest first
 * @param names what order lines call the items
 */
export async function pastShop(
  baskets: readonly PastBasket[],
  catalogue: Catalogue = new Catalogue(),
  names: ReadonlyMap<string, string> = new Map(),
): Promise<PastShop> {
  const learner: Learner = new Learner(() => ({ index: engine.index, catalogue }));
  // Nobody waits for a single answer here, so a busy machine is no reason to give one up.
  const engine = new Engine({
    sources: { version: 0, changedAt: () => 0, sourceOf: () => ({}), textsOf: () => [] },
    model: () => learner.model,
    searchConcurrency: 1,
    searchTimeoutMs: Number.POSITIVE_INFINITY,
    timedOut: () => new Error('A search timed out.'),
  });
  const lineOf = (id: string): Basket['items'][number] => ({
    id,
    properties: names.has(id) ? new Map([['name', names.get(id) as string]]) : NO_PROPERTIES,
  });
  for (const [at, { id, date, items }] of baskets.entries())
    engine.add({ id, date, properties: NO_PROPERTIES, items: items.map(lineOf) }, at + 1);
  await learner.trainNow();
  const source: RowSource = {
    version: catalogue.version,
    get: (id) => catalogue.get(id),
    variantsOf: (id) => catalogue.variantsOf(id),
    model: () => learner.model?.products,
    related: (query) => engine.related(query),
    popular: (query) => engine.popular(query),
    now: () => baskets.at(-1)?.date ?? 0,
  };
  return { engine, source };
}
