// Takes what deleted baskets said out of their items' documents. A document does not record which basket gave each
// value, so for each value that a deleted basket gave, a search asks whether a remaining basket gives it too.
import {
  type Basket,
  type Properties,
  propertiesOf,
  uniteProperties,
  valuesOf,
} from '../../../basket/basket.ts';
import { withoutErased } from '../../../basket/document.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreFailedError } from '../../errors.ts';
import type { Layout } from '../layout/layout.ts';
import { all, term, terms } from '../requests/clauses.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import { documentId, fromStored, type StoredDocument, toStored } from './stored-document.ts';

/** Whether a remaining basket holds the item at all, or gives it this value. */
type Question = readonly [item: string] | readonly [item: string, key: string, value: string];

/** @param remaining what a basket must match to count as remaining */
export async function eraseFromDocuments(
  rest: Rest,
  settings: Settings,
  layout: Layout,
  index: string,
  baskets: readonly Basket[],
  remaining: readonly Json[],
): Promise<void> {
  const given = new Map<string, Properties>();
  for (const basket of baskets) {
    for (const item of basket.items) {
      given.set(item.id, uniteProperties(given.get(item.id) ?? new Map(), propertiesOf(basket, item)));
    }
  }
  const { hashKey } = settings;
  for (const items of chunks([...given.keys()], 200)) {
    const found = await rest.getLatest<StoredDocument>(index, items.map(documentId));
    const questions = items.flatMap((item, at): Question[] => {
      const stored = found[at]?._source;
      if (stored === undefined) return [];
      const held = [...fromStored(stored, hashKey).document.properties].flatMap(([key, value]) => {
        const erased = valuesOf(given.get(item)?.get(key) ?? []);
        return valuesOf(value).flatMap((one): Question[] => (erased.includes(one) ? [[item, key, one]] : []));
      });
      return [[item], ...held];
    });
    const denied = await deniedAmong(rest, layout, remaining, questions);
    const gone = (...question: Question): boolean => denied.has(JSON.stringify(question));
    const rejected = await compareAndSet<string, StoredDocument>(rest, denied.size > 0 ? items : [], {
      index,
      idOf: documentId,
      next(item, current) {
        if (current === undefined || gone(item)) return undefined;
        const { document, others } = fromStored(current, hashKey);
        const kept = withoutErased(
          document,
          given.get(item) as Properties,
          (key, value) => !gone(item, key, value),
        );
        return kept === document ? current : { ...others, ...toStored(item, kept, hashKey) };
      },
    });
    for (const reason of rejected.values())
      throw new StoreFailedError(`${index} refused an erasure: ${reason}`);
  }
}

/** The questions to which the answer is no, each as its JSON. */
async function deniedAmong(
  rest: Rest,
  { counting }: Layout,
  remaining: readonly Json[],
  questions: readonly Question[],
): Promise<Set<string>> {
  const denied = new Set<string>();
  for (const some of chunks(questions, 100)) {
    const filters = some.map(([item, key, value]) =>
      key === undefined
        ? term(counting.itemField, item)
        : counting.giving(item, { key, values: [value as string] }),
    );
    const query = all(terms(counting.itemField, [...new Set(some.map(([item]) => item))]), ...remaining);
    const { aggregations } = await rest.search(counting.target, {
      size: 0,
      query,
      aggs: { answers: { filters: { filters } } },
    });
    const answers = aggregations?.answers as { buckets: { doc_count: number }[] } | undefined;
    for (const [at, question] of some.entries())
      if (!answers?.buckets[at]?.doc_count) denied.add(JSON.stringify(question));
  }
  return denied;
}
