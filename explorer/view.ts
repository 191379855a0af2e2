import type { PopularQuery, Rank, RelatedQuery } from '../sidecar/api/client.ts';
import { RANKINGS, withoutModel } from '../sidecar/query/rankings.ts';

export type Filter = readonly [key: string, value: string];

/** All that the page shows follows from this. It lives in the URL's fragment, which no server sees. */
export interface View {
  /** Whether the lists of what is hidden, pinned and banned stand in place of an answer. */
  readonly steering: boolean;
  /** The item on show. Without one it is the cart, and without a cart the most popular items. */
  readonly item: string;
  readonly cart: readonly string[];
  readonly rank: string;
  readonly size: number;
  readonly since: string;
  readonly until: string;
  readonly filters: readonly Filter[];
}

export const DEFAULT_OPTIONS = { rank: 'learned', size: 10, since: '', until: '', filters: [] } as const;

const FILTER_PREFIX = 'filter.';

/** Values are not judged here: the API names what is wrong with one better than the page could. */
export function currentView(): View {
  const fragment = new URLSearchParams(location.hash.slice(1));
  return {
    steering: fragment.has('steering'),
    item: fragment.get('item') ?? '',
    cart: [...new Set(fragment.getAll('cart'))].filter((id) => id !== ''),
    rank: fragment.get('rank') || DEFAULT_OPTIONS.rank,
    size: Number(fragment.get('size')) || DEFAULT_OPTIONS.size,
    since: fragment.get('since') ?? '',
    until: fragment.get('until') ?? '',
    filters: [...fragment]
      .filter(([name]) => name.startsWith(FILTER_PREFIX))
      .map(([name, value]) => [name.slice(FILTER_PREFIX.length), value]),
  };
}

/** The link to the current view with these changes. It leads to an answer unless they say otherwise. */
export function linkTo(changes: Partial<View>): string {
  const view = { ...currentView(), steering: false, ...changes };
  const fragment = new URLSearchParams();
  if (view.steering) fragment.set('steering', 'all');
  if (view.item !== '') fragment.set('item', view.item);
  for (const id of view.cart) fragment.append('cart', id);
  for (const name of ['rank', 'size', 'since', 'until'] as const)
    if (view[name] !== DEFAULT_OPTIONS[name]) fragment.set(name, String(view[name]));
  for (const [key, value] of view.filters) fragment.append(FILTER_PREFIX + key, value);
  // A bare "#" would scroll to the top.
  return `#${String(fragment) || 'popular'}`;
}

export function go(changes: Partial<View>): void {
  location.hash = linkTo(changes);
}

/** The items that the view asks about. */
export function subjectOf({ item, cart }: View): readonly string[] {
  return item === '' ? cart : [item];
}

export function isNarrowed({ since, until, filters }: View): boolean {
  return since !== '' || until !== '' || filters.length > 0;
}

/** The query for the best sellers under the view's dates and filters. */
export function popularQuery({ size, since, until, filters }: View): PopularQuery {
  const values = new Map<string, string[]>();
  for (const [key, value] of filters) values.set(key, [...(values.get(key) ?? []), value]);
  return {
    size,
    ...(since !== '' && { since }),
    ...(until !== '' && { until }),
    ...(values.size > 0 && { filters: Object.fromEntries(values) }),
    products: true,
  };
}

/** The query for what goes with the view's item or cart. */
export function relatedQuery(view: View): RelatedQuery {
  const asked = view.rank as Rank;
  // A model is trained on all baskets, so the API refuses it dates and filters.
  const rank = isNarrowed(view) && Object.hasOwn(RANKINGS, asked) ? withoutModel(asked) : asked;
  return { items: [...subjectOf(view)], rank, ...popularQuery(view) };
}
