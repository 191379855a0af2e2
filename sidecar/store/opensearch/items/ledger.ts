// The ledger has an entry for each basket id. It decides which version is the latest, numbers the revisions that
// guard the documents, and remembers where older documents may still lie. No search reads it.

import type { IndexSpec } from '../indices/spec.ts';
import { checkFormat, FORMAT, undatedIndex } from '../indices/spec.ts';
import { type Timestamp, timeOf } from '../records/timestamp.ts';
import { endOf } from './dated-index.ts';

export interface Place {
  readonly index: string;
  readonly items: readonly string[];
}

export interface LedgerEntry {
  readonly format: number;
  readonly stamp: Timestamp;
  readonly order: Timestamp;
  readonly revision: number;
  /** Retention removes the entry once its cutoff has reached this. */
  readonly expires: string;
  /** Where the basket's documents belong; nowhere once it is deleted. */
  readonly place?: Place | undefined;
  /** Documents of earlier revisions that may not be deleted yet. */
  readonly stale: readonly Place[];
}

export function ledgerSpec(prefix: string): IndexSpec {
  const name = undatedIndex('relatedledger', prefix);
  // Entries are read by id, which needs no refresh.
  return {
    name,
    pattern: name,
    example: name,
    settings: { refresh_interval: '30s' },
    fields: { expires: { type: 'date' } },
  };
}

const LAST_DATE = Date.parse('9999-12-31T23:59:59.999Z');

/** The entry that follows `current`, which hands on its documents as stale. */
export function nextEntry(
  prefix: string,
  current: LedgerEntry | undefined,
  stamp: Timestamp,
  place: Place | undefined,
): LedgerEntry {
  checkFormat(current?.format, 'An entry of the ledger');
  const expires = (place && endOf(prefix, place.index)) ?? timeOf(stamp);
  return {
    format: FORMAT,
    stamp,
    order: current?.place ? current.order : stamp,
    // From the clock, so that revisions go on rising even if the ledger is lost.
    revision: Math.max(Date.now() * 1000, (current?.revision ?? 0) + 1),
    expires: new Date(Math.min(expires, LAST_DATE)).toISOString(),
    place,
    stale: outside([...(current?.stale ?? []), current?.place], place),
  };
}

/** The documents of those places that are not also in the kept one. */
export function outside(places: readonly (Place | undefined)[], kept: Place | undefined): Place[] {
  return places.flatMap((place) => {
    if (place === undefined || place === kept) return [];
    if (place.index !== kept?.index) return [place];
    const keptItems = new Set(kept.items);
    const items = place.items.filter((item) => !keptItems.has(item));
    return items.length === 0 ? [] : [{ index: place.index, items }];
  });
}
