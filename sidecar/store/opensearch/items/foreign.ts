// Puts baskets together again, for an export, from documents that other programs wrote. These carry no basket id, but
// the documents of one basket share a date and a set of items. So they are read in the order of their dates, and a
// basket is given out as soon as there is a document for each item of its set.
import type { Basket, Item, Properties, PropertyValue } from '../../../basket/basket.ts';
import { NO_PROPERTIES } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { all, exists } from '../requests/clauses.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { matchesByIndex, scroll } from '../requests/scan.ts';
import { IS_FOREIGN } from './counting.ts';

/** The baskets of one date with one set of items. Which of them a line goes to changes no answer. */
interface LookAlikes {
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
  for (const matches of await matchesByIndex(rest, target, query)) {
    let date = 0;
    let made = 0;
    const open = new Map<string, LookAlikes>();

    function* take(key: string, { ids, lines }: LookAlikes, evenPartial: boolean): Iterable<Basket> {
      while (lines.size === ids.length || (evenPartial && lines.size > 0)) {
        const items = ids.map((id): Item => {
          const waiting = lines.get(id);
          const properties = waiting?.shift() ?? NO_PROPERTIES;
          if (waiting?.length === 0) lines.delete(id);
          return { id, properties };
        });
        yield {
          id: `stored-${digest(`${matches.index} ${date} ${made++} ${key}`)}`,
          date,
          properties: NO_PROPERTIES,
          items,
        };
      }
      if (lines.size === 0) open.delete(key);
    }

    for await (const hits of scroll<Json>(rest, matches.target, { query: matches.query, sort, size: 500 })) {
      for (const { _source, sort: [sorted] = [] } of hits) {
        if (sorted !== date) {
          for (const [key, group] of open) yield* take(key, group, true);
          date = Number(sorted);
          made = 0;
        }
        const [id = ''] = textsOf(_source[idKey]);
        const ids = [...new Set([id, ...textsOf(_source[relatedWithKey])])].sort();
        const key = JSON.stringify(ids);
        const group = open.get(key) ?? { ids, lines: new Map<string, Properties[]>() };
        const waiting = group.lines.get(id) ?? [];
        waiting.push(propertiesIn(_source, settings));
        group.lines.set(id, waiting);
        open.set(key, group);
        yield* take(key, group, false);
      }
    }
    for (const [key, group] of open) yield* take(key, group, true);
  }
}

function propertiesIn(source: Json, { idKey, dateKey, relatedWithKey, hashKey }: Settings): Properties {
  const properties = new Map<string, PropertyValue>();
  for (const [key, value] of Object.entries(source)) {
    const texts = [...new Set(textsOf(value))];
    if (texts.length === 0 || [idKey, dateKey, relatedWithKey, hashKey, 'relateit'].includes(key)) continue;
    properties.set(key, Array.isArray(value) ? texts : (texts[0] as string));
  }
  return properties;
}

/** The values of a field in another program's document, as text. Objects and nulls are left out. */
export function textsOf(field: unknown): readonly string[] {
  const values: readonly unknown[] = Array.isArray(field) ? field : [field];
  if (values.every((value) => typeof value === 'string')) return values;
  return values.flatMap((value) => (value === undefined || typeof value === 'object' ? [] : [String(value)]));
}
