// Baskets put together again from documents that other programs wrote, which carry no basket id.
import type { Basket, Item, Properties, PropertyValue } from '../../../basket/basket.ts';
import { NO_PROPERTIES } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { all, exists } from '../clauses.ts';
import type { Json, Rest } from '../rest.ts';
import { indicesWith, scroll } from '../scan.ts';
import { digest } from '../stored-basket.ts';
import { IS_FOREIGN } from './counting.ts';

/** The baskets of one date with one set of items. Which of them a line goes to changes no answer. */
interface Twins {
  readonly ids: readonly string[];
  readonly lines: Map<string, Properties[]>;
}

export async function* foreignBaskets(
  rest: Rest,
  settings: Settings,
  target: string,
  clauses: readonly Json[],
): AsyncIterable<Basket> {
  const { idKey, dateKey, relatedWithKey } = settings;
  const query = all(IS_FOREIGN, exists(idKey), ...clauses);
  const sort = [
    { [dateKey]: { order: 'asc', missing: 0, unmapped_type: 'date', numeric_type: 'date' } },
    '_doc',
  ];
  for (const index of await indicesWith(rest, target, query)) {
    let date = 0;
    let made = 0;
    const open = new Map<string, Twins>();

    function* take(key: string, { ids, lines }: Twins, evenPartial: boolean): Iterable<Basket> {
      while (lines.size === ids.length || (evenPartial && lines.size > 0)) {
        const items = ids.map((id): Item => {
          const waiting = lines.get(id);
          const properties = waiting?.shift() ?? NO_PROPERTIES;
          if (waiting?.length === 0) lines.delete(id);
          return { id, properties };
        });
        yield {
          id: `stored-${digest(`${index} ${date} ${made++} ${key}`)}`,
          date,
          properties: NO_PROPERTIES,
          items,
        };
      }
      if (lines.size === 0) open.delete(key);
    }

    for await (const hits of scroll<Json>(rest, index, { query, sort, size: 500 })) {
      for (const { _source, sort: [sorted] = [] } of hits) {
        if (sorted !== date) {
          for (const [key, twins] of open) yield* take(key, twins, true);
          date = Number(sorted);
          made = 0;
        }
        const [id = ''] = textsOf(_source[idKey]);
        const ids = [...new Set([id, ...textsOf(_source[relatedWithKey])])].sort();
        const key = JSON.stringify(ids);
        const twins = open.get(key) ?? { ids, lines: new Map<string, Properties[]>() };
        const waiting = twins.lines.get(id) ?? [];
        waiting.push(propertiesIn(_source, settings));
        twins.lines.set(id, waiting);
        open.set(key, twins);
        yield* take(key, twins, false);
      }
    }
    for (const [key, twins] of open) yield* take(key, twins, true);
  }
}

function propertiesIn(source: Json, { idKey, dateKey, relatedWithKey, hashKey }: Settings): Properties {
  const properties = new Map<string, PropertyValue>();
  for (const [key, value] of Object.entries(source)) {
    const texts = textsOf(value);
    if (texts.length === 0 || [idKey, dateKey, relatedWithKey, hashKey, 'relateit'].includes(key)) continue;
    properties.set(key, Array.isArray(value) ? texts : (texts[0] as string));
  }
  return properties;
}

function textsOf(value: unknown): string[] {
  return [
    ...new Set(
      [value].flat().flatMap((one) => (one === undefined || typeof one === 'object' ? [] : [String(one)])),
    ),
  ];
}
