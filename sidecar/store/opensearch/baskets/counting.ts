import type { Filter } from '../../../query/query.ts';
import type { Settings } from '../../../settings/table.ts';
import type { Counting, Lines } from '../layout/layout.ts';
import { IS_MAIN } from '../layout/read-baskets.ts';
import { propertyTerm } from '../layout/stored-basket.ts';
import { all, regexp, term, terms } from '../requests/clauses.ts';
import type { Json } from '../requests/rest.ts';
import { basketsSpec } from './basket-document.ts';

const path = 'relateit.lines';

export function basketsCounting(settings: Settings): Counting {
  const { itemsKey } = settings;
  const everyLine: Lines = {
    clauses: [],
    field: itemsKey,
    weight: { sum: { field: 'relateit.weight' } },
    enclose: (aggs) => aggs,
  };
  return {
    target: basketsSpec(settings).name,
    dateField: settings.dateKey,
    itemField: itemsKey,
    sharing: (item) => term(itemsKey, item),
    giving: (item, filter) => ({ nested: { path, query: all(term(`${path}.id`, item), passing(filter)) } }),
    lines(filters, termPatterns = []) {
      const clauses = [
        ...filters.map(passing),
        ...termPatterns.map((pattern) => regexp(`${path}.terms`, pattern)),
      ];
      return clauses.length === 0 ? everyLine : filtered(all(...clauses));
    },
    basketCounts: { mains: { filter: IS_MAIN } },
  };
}

function passing({ key, values }: Filter): Json {
  return terms(
    `${path}.terms`,
    values.map((value) => propertyTerm(key, value)),
  );
}

function filtered(filter: Json): Lines {
  return {
    clauses: [],
    field: `${path}.id`,
    weight: { sum: { field: `${path}.weight` } },
    enclose: (aggs) => ({ lines: { nested: { path }, aggs: { lines: { filter, aggs } } } }),
  };
}
