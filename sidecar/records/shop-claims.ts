// Every WooCommerce shop numbers its orders and products from 1, so a claim's id ends in its shop's id prefix. Release
// 0.3.0 left that out, and kept one common history for each number. A shop's own history takes over its part of that.
import type { Claim } from '../journal/change.ts';
import { type ClaimEntry, isMark, MARKS, standingDeletes } from './claim-marks.ts';
import {
  BASKET_CLAIMS,
  BEFORE_ANY_STATE,
  type ClaimHistory,
  historyAfter,
  PRODUCT_CLAIMS,
} from './claims.ts';
import { type RecordUpdate, recordKey } from './record.ts';

export function wooCommerceClaimId(of: Claim['of'], number: string, prefix: string): string {
  return `woocommerce:${of === 'baskets' ? 'order' : 'product'}:${number}@${prefix}`;
}

export function claimUpdates(claim: Claim): RecordUpdate<ClaimHistory>[] {
  const kind = claim.of === 'baskets' ? BASKET_CLAIMS : PRODUCT_CLAIMS;
  let common: ClaimHistory | undefined;
  const own: RecordUpdate<ClaimHistory> = {
    kind,
    key: recordKey(claim.id),
    next: (known) => ownHistoryAfter(known, claim, common),
    effectsOf: kind.effectsOf,
  };
  const commonId = partsOf(claim)?.commonId;
  if (commonId === undefined) return [own];
  const key = recordKey(commonId);
  const readCommon = (known: ClaimHistory | undefined): ClaimHistory | undefined => {
    common = commonHistoryAfter(known, claim);
    return known;
  };
  // The common history is written last, or another sidecar could take a restored state for a deleted one.
  return [
    { kind, key, next: readCommon },
    own,
    { kind, key, next: (known) => commonHistoryAfter(known, claim) },
  ];
}

/**
 * A sidecar of release 0.3.0 on the same cluster looks for a deleted order or product in the common history. A shop
 * with a prefix adds nothing to it, since that sidecar would take those ids for any other shop's.
 */
function commonHistoryAfter(common: ClaimHistory | undefined, claim: Claim): ClaimHistory | undefined {
  const ids = claim.ids.filter((id) => !isMark(id));
  const isState = ids.length > 0 && claim.asOf > BEFORE_ANY_STATE;
  return isState && partsOf(claim)?.prefix === '' ? historyAfter(common, { ids, asOf: claim.asOf }) : common;
}

/** A shop's own history after a claim, with what the common history has of that shop. */
function ownHistoryAfter(
  before: ClaimHistory | undefined,
  claim: Claim,
  common: ClaimHistory | undefined,
): ClaimHistory {
  let history = historyAfter(before, claim);
  const parts = partsOf(claim);
  if (common === undefined || parts === undefined) return history;
  const [latest, entries] = common;
  const own = new Set(history[1].map(([id]) => id));
  if (claim.of === 'baskets') {
    const { prefix, number } = parts;
    const isUnseenOrder = history[0] <= BEFORE_ANY_STATE && standingDeletes(history[1]).length > 0;
    // A delete claims this id unless the settings say that a plugin numbers the orders.
    const renumbers = !own.has(prefix + number);
    const renumbered = isUnseenOrder ? renumberedBasket(entries, prefix, number, renumbers) : undefined;
    own.add(prefix + number).add(renumbered ?? prefix + number);
  }
  const taken = entries.filter(([id]) => own.has(id));
  for (const [id, asOf] of taken) history = historyAfter(history, { ids: [id], asOf });
  // A time that no id has is a delete's. It is known to be this shop's only if no other shop has claimed the number.
  const isDeleted = taken.length > 0 && entries.every(([id, asOf]) => own.has(id) && asOf < latest);
  return isDeleted ? historyAfter(history, { ids: [MARKS.deleted('common')], asOf: latest }) : history;
}

/** The basket of an order that a plugin has numbered. Nothing if it could be one of several. */
function renumberedBasket(
  entries: readonly ClaimEntry[],
  prefix: string,
  number: string,
  renumbers: boolean,
): string | undefined {
  const ids = entries.map(([id]) => id).filter((id) => id.startsWith(prefix) && id !== prefix + number);
  // An id that ends in the number is most likely another shop's, whose prefix begins with this one.
  const unlike = ids.filter((id) => !id.endsWith(number));
  const likely = unlike.length === 0 && renumbers ? ids : unlike;
  return likely.length === 1 ? likely[0] : undefined;
}

function partsOf({ id }: Claim): { commonId: string; number: string; prefix: string } | undefined {
  const [, commonId, number = '', prefix = ''] = /^(woocommerce:\w+:(\d+))@(.*)$/s.exec(id) ?? [];
  return commonId === undefined ? undefined : { commonId, number, prefix };
}
