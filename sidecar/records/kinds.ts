// The kinds of record, and what a change does to them.
import { isDeepStrictEqual } from 'node:util';
import type { Change, RecordChange } from '../journal/change.ts';
import { BASKET_CLAIMS, PRODUCT_CLAIMS } from './claims.ts';
import type { RecordKind, RecordUpdate } from './record.ts';
import { claimUpdates } from './shop-claims.ts';
import { BASKET_WATERMARKS, PRODUCT_WATERMARKS } from './watermarks.ts';

export const RECORD_KINDS: RecordKind[] = [
  BASKET_WATERMARKS,
  PRODUCT_WATERMARKS,
  BASKET_CLAIMS,
  PRODUCT_CLAIMS,
];

export function recordKindNamed(name: string): RecordKind | undefined {
  return RECORD_KINDS.find((kind) => kind.name === name);
}

/** They must be made in this order. */
export function recordUpdates(change: Change): RecordUpdate[] {
  if (change.kind === 'claim') return claimUpdates(change);
  return change.kind === 'record' ? [mergeUpdate(change)] : [];
}

function mergeUpdate({ of, id, value }: RecordChange): RecordUpdate {
  const kind = recordKindNamed(of);
  if (kind === undefined)
    throw new Error(`This release knows no records of the kind ${of}. Run the newer one that wrote them.`);
  return {
    kind,
    key: id,
    next: (known) => (known === undefined ? value : kind.merge(known, value)),
    effectsOf(merged) {
      // What follows from the given value alone was done where it comes from, and may have been overruled since.
      const done = kind.effectsOf?.(value) ?? [];
      return (
        kind.effectsOf?.(merged).filter((effect) => !done.some((one) => isDeepStrictEqual(one, effect))) ?? []
      );
    },
  };
}
