// The claims and the times that WooCommerce's orders and products have in common.
import type { Change, Claim } from '../../journal/change.ts';
import { MARKS } from '../../records/claim-marks.ts';
import { BEFORE_ANY_STATE } from '../../records/claims.ts';
import { wooCommerceClaimId } from '../../records/shop-claims.ts';
import type { Delivery } from '../delivery.ts';
import { timeAt } from '../payload.ts';

/** Milliseconds added to the time of what comes out of the trash, where it was put after every other state. */
const RESTORED = 30;

/** An order or a product of the shop that a sidecar serves. */
type Subject = Pick<Delivery, 'number' | 'settings'>;

export function claim(
  of: Claim['of'],
  ids: readonly string[],
  asOf: number,
  { number, settings }: Subject,
): Claim {
  return { kind: 'claim', id: wooCommerceClaimId(of, number, settings.wooCommerceIdPrefix), of, ids, asOf };
}

/** Claims what an import or an earlier release has stored, so that it lapses with the rest. */
export function heldClaims(of: Claim['of'], ids: readonly string[], subject: Subject): Claim[] {
  return ids.length === 0 ? [] : [claim(of, ids, BEFORE_ANY_STATE, subject)];
}

export function deleteClaims(of: Claim['of'], held: readonly string[], delivery: Delivery): Claim[] {
  const mark = MARKS.deleted(deliveryId(delivery) ?? String(delivery.arrival));
  return [...heldClaims(of, held, delivery), claim(of, [mark], delivery.arrival, delivery)];
}

export function restoreDelay({ event }: Delivery): number {
  return event.endsWith('restored') ? RESTORED : 0;
}

/** A restore's mark comes first, or the delete that it undoes would take the restored state too. */
export function withRestoreMark(of: Claim['of'], changes: Change[], delivery: Delivery): Change[] {
  if (!delivery.event.endsWith('restored') || changes.length === 0) return changes;
  const mark = MARKS.restored(deliveryId(delivery) ?? String(modifiedAt(delivery)));
  return [claim(of, [mark], delivery.arrival, delivery), ...changes];
}

/** In milliseconds, though WooCommerce's times are whole seconds. */
export function modifiedAt({ payload, arrival }: Delivery): number {
  return timeAt(payload, 'date_modified_gmt', 'date_created_gmt') ?? arrival;
}

function deliveryId({ headers }: Delivery): string | undefined {
  return headers['x-wc-webhook-delivery-id']?.toString().slice(0, 64) || undefined;
}
