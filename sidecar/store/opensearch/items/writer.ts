// Brings the documents of the `items` layout into line with the ledger. Each document is written with its ledger
// entry's revision as an external version, so whatever the order of arrival, the latest revision stands. The revision
// is a fencing token: a sidecar that stalled in the middle of a write can't undo a later one.
import type { Basket } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { StoreFailedError } from '../../errors.ts';
import { mappingsOf } from '../indices/prepare.ts';
import { keepingItems } from '../layout/layout.ts';
import type { Timestamp } from '../records/timestamp.ts';
import { sendBulk } from '../requests/bulk.ts';
import type { Operation } from '../requests/bulk-body.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Rest } from '../requests/rest.ts';
import { type LedgerEntry, ledgerSpec, outside, type Place } from './ledger.ts';
import { deleteOperation, itemOperations } from './line-documents.ts';

/** A version of a basket, and the documents that it has or is to have. */
export interface Job {
  readonly id: string;
  readonly stamp: Timestamp;
  readonly basket: Basket | undefined;
  /** The basket as the journal holds it, if it comes from there. */
  readonly content?: string;
  readonly place: Place | undefined;
}

export type LedgerEntries<Of extends Job> = Map<Of, LedgerEntry>;

export function placeOf(index: string, basket: Basket | undefined): Place | undefined {
  return basket && { index, items: basket.items.map(({ id }) => id) };
}

export class ItemsWriter {
  readonly #rest: Rest;
  readonly #settings: Settings;

  constructor(rest: Rest, settings: Settings) {
    this.#rest = rest;
    this.#settings = settings;
  }

  /** Sets each job's entry, and returns the entries as they then are. */
  async enter<Of extends Job>(
    jobs: readonly Of[],
    next: (job: Of, current: LedgerEntry | undefined) => LedgerEntry | undefined,
    likelyNew = false,
  ): Promise<LedgerEntries<Of>> {
    const index = ledgerSpec(this.#settings.indexPrefix).name;
    const entered: LedgerEntries<Of> = new Map();
    const rejected = await compareAndSet<Of, LedgerEntry>(this.#rest, jobs, {
      index,
      likelyNew,
      idOf: ({ id }) => digest(id),
      next(job, current) {
        const entry = next(job, current);
        if (entry === undefined) entered.delete(job);
        else entered.set(job, entry);
        return entry;
      },
    });
    for (const reason of rejected.values())
      throw new StoreFailedError(`${index} refused an entry: ${reason}`);
    return entered;
  }

  /**
   * Applies the entries, then looks at the ledger again: a sidecar that entered a basket meanwhile may have
   * cleaned up before our documents arrived. Returns the rejected jobs.
   * @param unseen whether nobody else can know of the job's basket yet, so that the second look is not needed
   * @param undoRejected whether to delete all of a basket when the cluster rejects one of its documents
   */
  async settle<Of extends Job>(
    entered: LedgerEntries<Of>,
    unseen: (job: Of) => boolean,
    undoRejected: boolean,
  ): Promise<Map<Of, string>> {
    const failed = new Map<Of, string>();
    for (let open = entered; open.size > 0; ) {
      const applied = open;
      for (const [job, reason] of await this.apply(applied, undoRejected)) failed.set(job, reason);
      const now = await this.enter(
        [...applied.keys()].filter((job) => !unseen(job) && (undoRejected || !failed.has(job))),
        (job, current) => {
          const cleaned = current?.stamp === job.stamp && current.revision === applied.get(job)?.revision;
          return cleaned && current.stale.length > 0 ? { ...current, stale: [] } : current;
        },
      );
      open = new Map([...now].filter(([job, entry]) => entry.revision !== applied.get(job)?.revision));
    }
    return failed;
  }

  /** Writes first and deletes after, so that a crash leaves the old documents to be found again. */
  async apply<Of extends Job>(entered: LedgerEntries<Of>, undoRejected: boolean): Promise<Map<Of, string>> {
    const kept = new Map<Of, Basket | undefined>();
    for (const [job, entry] of entered) {
      if (entry.stamp !== job.stamp || job.basket === undefined) continue;
      const items = entry.place === job.place ? undefined : new Set(entry.place?.items);
      kept.set(job, items ? keepingItems(job.basket, (id) => items.has(id)) : job.basket);
    }
    const { rejected } = await sendBulk(this.#rest, this.#writes(entered, kept));

    const surplus = new Map<Of, Place[]>();
    for (const [job, entry] of entered) {
      if (entry.stamp !== job.stamp) surplus.set(job, outside([job.place], entry.place));
      else if (!rejected.has(job)) {
        const written = job.place && placeOf(job.place.index, kept.get(job));
        surplus.set(job, outside([...entry.stale, job.place], written));
      }
      // Half a basket would give wrong counts.
      else if (undoRejected) surplus.set(job, outside([...entry.stale, job.place], undefined));
    }
    // A delete with a version would create an index that the operator has dropped.
    const existing = await mappingsOf(
      this.#rest,
      [...surplus.values()].flat().map(({ index }) => index),
    );
    // Indices refresh at their own times, so a basket that changes its index could be in neither for a second.
    const moves = [...surplus].flatMap(([{ place }, places]) =>
      places.flatMap(({ index }) => (place && place.index !== index ? [[index, place.index] as const] : [])),
    );
    for (const index of new Set(moves.map(([, to]) => to))) await this.#rest.refresh(index);
    await sendBulk(this.#rest, deletes(entered, surplus, existing));
    for (const index of new Set(moves.map(([from]) => from))) await this.#rest.refresh(index);
    return rejected;
  }

  *#writes<Of extends Job>(
    entered: LedgerEntries<Of>,
    kept: ReadonlyMap<Of, Basket | undefined>,
  ): Iterable<Operation<Of>> {
    for (const [owner, entry] of entered) {
      const basket = kept.get(owner);
      if (basket === undefined || owner.place === undefined) continue;
      const placement = { ...entry, index: owner.place.index };
      const content = basket === owner.basket ? owner.content : undefined;
      for (const text of itemOperations(this.#settings, basket, placement, content)) yield { owner, text };
    }
  }
}

function* deletes<Of extends Job>(
  entered: LedgerEntries<Of>,
  surplus: ReadonlyMap<Of, Place[]>,
  existing: ReadonlyMap<string, unknown>,
): Iterable<Operation<Of>> {
  for (const [owner, { revision }] of entered) {
    for (const { index, items } of surplus.get(owner) ?? []) {
      if (existing.has(index))
        for (const item of items) yield { owner, text: deleteOperation(index, owner.id, item, revision) };
    }
  }
}
