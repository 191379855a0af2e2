// A shop's platform names a deleted order or product only by a number, which is no basket's or item's id. So each
// state of an order or a product also claims the ids that it stands for, and a delete claims none. An id that a later
// state no longer claims has lapsed. The result is the same in whatever order, and however often, the claims come.
import type { Change, Claim } from '../journal/change.ts';
import { type ClaimEntry, claimedAt, isMark, removedVariations, standingDeletes } from './claim-marks.ts';
import { latestOfEach, type RecordKind } from './record.ts';

/** Older than any state. A change of this time affects only what was imported, and never came by a webhook. */
export const BEFORE_ANY_STATE = 1;

/** What is kept of an order's or a product's claims: the latest state's time, and when each id was last claimed. */
export type ClaimHistory = readonly [latest: number, claimed: readonly ClaimEntry[]];

export function historyAfter(
  history: ClaimHistory | undefined,
  { ids, asOf }: Pick<Claim, 'ids' | 'asOf'>,
): ClaimHistory {
  const claimed = new Map(history?.[1]);
  for (const id of ids)
    claimed.set(id, Math.max(claimed.get(id) ?? 0, claimedAt(history?.[1] ?? [], id, asOf)));
  const isState = ids.length === 0 || !ids.every(isMark);
  return [Math.max(history?.[0] ?? 0, isState ? asOf : 0), [...claimed]];
}

/** The changes for all that has lapsed. They may safely be made again. */
export function lapsedIn([latest, claimed]: ClaimHistory, of: Claim['of']): Change[] {
  const end = Math.max(latest, standingDeletes(claimed).at(-1) ?? 0);
  const lapsed = [
    ...claimed.filter(([id, asOf]) => asOf < end && !isMark(id)),
    ...removedVariations(claimed),
  ];
  // An id lapses just after it was last claimed, so that it stays if another product has taken its SKU since.
  return lapsed.map(([id, asOf]) => withdrawal(of, id, asOf + 1));
}

/** A product that is gone is kept as unavailable, because an item that has no product may be shown. */
export function withdrawal(of: Claim['of'], id: string, asOf: number): Change {
  return of === 'baskets'
    ? { kind: 'delete-basket', id, asOf }
    : { kind: 'merge-product', id, members: { available: false }, asOf };
}

const TIME = { type: 'number' };
const pairOf = (...items: object[]): object => ({ type: 'array', items, minItems: 2, maxItems: 2 });

function claimsOf(name: string, of: Claim['of']): RecordKind<ClaimHistory> {
  return {
    name,
    schema: pairOf(TIME, { type: 'array', items: pairOf({ type: 'string', minLength: 1 }, TIME) }),
    merge: ([latest, claimed], given) => [Math.max(latest, given[0]), latestOfEach(claimed, given[1])],
    effectsOf: (history) => lapsedIn(history, of),
  };
}

export const PRODUCT_CLAIMS = claimsOf('product-claim', 'products');

/** An order is no younger than its last state, so its claims expire with its basket. */
export const BASKET_CLAIMS: RecordKind<ClaimHistory> = {
  ...claimsOf('basket-claim', 'baskets'),
  dateOf: ([latest, claimed]) =>
    claimed.length === 0 ? latest : Math.max(...claimed.map(([, asOf]) => asOf)),
};
