// How the documents of the `items` layout are counted. Ours carry their basket's size and their properties as terms.
// Other programs' documents carry neither, so scripts work those out from `related-with` and from the source.
import type { Filter } from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import type { Counting } from '../layout/layout.ts';
import { IS_MAIN } from '../layout/read-baskets.ts';
import { propertyTerm } from '../layout/stored-basket.ts';
import { all, any, exists, not, regexp, scripted, term, terms } from '../requests/clauses.ts';
import type { Json } from '../requests/rest.ts';

/** A document that another program wrote. */
export const IS_FOREIGN = not(exists('relateit.basket'));

const SIZE = `
  int size;
  if (doc.containsKey('relateit.size') && doc['relateit.size'].size() > 0) size = (int) doc['relateit.size'].value;
  else if (!doc.containsKey(params.id) || doc[params.id].size() == 0) return 0;
  else if (!doc.containsKey(params.others)) size = 1;
  else {
    def others;
    try {
      others = doc[params.others];
    } catch (IllegalArgumentException noDocValues) {
      def listed = params._source[params.others] ?: [];
      others = new HashSet(listed instanceof List ? listed : [listed]);
    }
    size = others.size() + (others.contains(doc[params.id].value) ? 0 : 1);
  }`;

const HAS_VALUE = `
  def held = params._source[params.key];
  for (def value : held instanceof List ? held : [held]) {
    if (value != null && params.wanted.contains(value.toString())) return 1;
  }
  return 0;`;

/** @param mapped knows the top-level fields on which a term query is exact */
export function itemsCounting(
  settings: Settings,
  mapped: { readonly keywords: ReadonlySet<string>; readonly ignoreAbove?: ReadonlyMap<string, number> },
): Counting {
  const { idKey, dateKey, relatedWithKey } = settings;
  const sumOf = (share: string): Json => ({
    sum: { script: { source: `${SIZE} return ${share};`, params: { id: idKey, others: relatedWithKey } } },
  });
  const weight = sumOf('size > 1 ? 1.0 / (size - 1) : 0');

  /** Another program's document has no terms of ours: its own field serves if it is indexed, else its source. */
  function passing({ key, values }: Filter): Json {
    const ours = terms(
      'relateit.terms',
      values.map((value) => propertyTerm(key, value)),
    );
    if ([idKey, dateKey, relatedWithKey].includes(key)) return ours;
    const params = { key, wanted: values };
    const longest = mapped.ignoreAbove?.get(key) ?? Number.POSITIVE_INFINITY;
    if (!mapped.keywords.has(key) || values.some((value) => value.length > longest))
      return any(ours, scripted(IS_FOREIGN, HAS_VALUE, params));
    return any(
      ours,
      all(
        IS_FOREIGN,
        any(terms(key, values), scripted(all(IS_FOREIGN, not(exists(key))), HAS_VALUE, params)),
      ),
    );
  }

  return {
    target: settings.indexAlias || `${settings.indexPrefix}-*`,
    dateField: dateKey,
    itemField: idKey,
    sharing: (item) => term(relatedWithKey, item),
    giving: (item, filter) => all(term(idKey, item), passing(filter)),
    lines: (filters, termPatterns = []) => ({
      clauses: [...filters.map(passing), ...termPatterns.map((pattern) => regexp('relateit.terms', pattern))],
      field: idKey,
      weight,
      enclose: (aggs) => aggs,
    }),
    basketCounts: {
      mains: { filter: IS_MAIN },
      // Each of a basket's n documents is one nth of it.
      foreign: { filter: IS_FOREIGN, aggs: { baskets: sumOf('1.0 / size') } },
    },
  };
}
