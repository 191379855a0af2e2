import type { Basket } from '../../../basket/basket.ts';
import type { Entry } from '../../../journal/journal.ts';
import type { Settings } from '../../../settings/table.ts';
import { retentionCutoff } from '../../retention.ts';
import { terms } from '../clauses.ts';
import { eraseFromDocuments } from '../documents/erase.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import { documentId } from '../documents/stored-document.ts';
import { readBaskets } from '../heads.ts';
import type { Layout, Version } from '../layout.ts';
import type { Rest } from '../rest.ts';
import { isLater, type Stamp, stampOf } from '../stored-basket.ts';
import { compareAndSet } from './compare-and-set.ts';

/** By sequence number, why a change can never be made. */
export type Refusals = Map<number, string>;

export function idOf({ change }: Entry): string {
  return change.kind === 'put' ? change.basket.id : change.id;
}

/** Makes the journal's changes in the cluster. A call that throws may be made again, with the same result. */
export class Delivery {
  readonly #rest: Rest;
  readonly #settings: Settings;
  readonly #layout: Layout;
  readonly #documents: ItemDocuments | undefined;
  readonly #journalId: string;

  constructor(
    rest: Rest,
    settings: Settings,
    layout: Layout,
    documents: ItemDocuments | undefined,
    journalId: string,
  ) {
    this.#rest = rest;
    this.#settings = settings;
    this.#layout = layout;
    this.#documents = documents;
    this.#journalId = journalId;
  }

  /** Returns also the entries that their items' documents should learn from. */
  async put(entries: readonly Entry[]): Promise<{ refusals: Refusals; merged: Entry[] }> {
    const cutoff = retentionCutoff(this.#settings.retentionDays) ?? Number.NEGATIVE_INFINITY;
    const current = (entry: Entry): Basket | undefined =>
      entry.change.kind === 'put' && entry.change.basket.date >= cutoff ? entry.change.basket : undefined;
    // A basket that has already expired still replaces its earlier version, with nothing.
    const latest = this.#latest(entries, current);
    const { superseded, refused } = await this.#layout.store(
      [...latest.values()].map(({ version }) => version),
    );
    const refusals: Refusals = new Map();
    const merged = entries.filter((entry) => {
      const { version, seq } = latest.get(idOf(entry)) as { version: Version; seq: number };
      const reason = seq === entry.seq ? refused.get(version) : undefined;
      if (reason !== undefined) refusals.set(seq, reason);
      return reason === undefined && !superseded.has(version) && current(entry) !== undefined;
    });
    return { refusals, merged };
  }

  async mergeDocuments(entries: readonly Entry[]): Promise<Refusals> {
    if (this.#documents === undefined) return new Map();
    const seqs = new Map(
      entries.flatMap(({ seq, change }) => (change.kind === 'put' ? [[change.basket, seq] as const] : [])),
    );
    const refused = await this.#documents.merge([...seqs.keys()]);
    return new Map([...refused].map(([basket, reason]) => [seqs.get(basket) as number, reason]));
  }

  async deleteBaskets(entries: readonly Entry[]): Promise<Refusals> {
    const latest = this.#latest(entries, () => undefined);
    const { everywhere } = this.#layout;
    if (this.#documents) await this.#rest.refresh(everywhere);
    const doomed: Basket[] = [];
    for await (const page of this.#documents
      ? readBaskets(this.#rest, everywhere, [terms('relateit.basket', [...latest.keys()])])
      : []) {
      for (const { basket, stamp } of page) {
        if (isLater(latest.get(basket.id)?.version.stamp as Stamp, stamp)) doomed.push(basket);
      }
    }
    // Before, because after a crash nothing would tell what the baskets held. And after, because another sidecar
    // may be deleting the only other basket with a value, each seeing the other's as remaining.
    await eraseFromDocuments(this.#rest, this.#settings, this.#layout, doomed);
    const { refused } = await this.#layout.store([...latest.values()].map(({ version }) => version));
    await this.#rest.refresh(everywhere);
    await eraseFromDocuments(this.#rest, this.#settings, this.#layout, doomed);
    if (this.#documents) await this.#rest.refresh(this.#settings.documentIndex);
    return new Map([...refused].map(([{ id }, reason]) => [latest.get(id)?.seq as number, reason]));
  }

  async deleteItem(entry: Entry): Promise<Refusals> {
    const item = idOf(entry);
    await this.#rest.refresh(this.#layout.everywhere);
    const reason = await this.#layout.deleteItem(item, this.#stampOf(entry));
    await this.#rest.refresh(this.#layout.everywhere);
    if (this.#documents) {
      const index = this.#settings.documentIndex;
      await compareAndSet(this.#rest, [item], { index, idOf: documentId, next: () => undefined });
      await this.#rest.refresh(index);
    }
    return new Map(reason === undefined ? [] : [[entry.seq, reason]]);
  }

  /** By basket id, the last of its versions. */
  #latest(
    entries: readonly Entry[],
    basketOf: (entry: Entry) => Basket | undefined,
  ): Map<string, { version: Version; seq: number }> {
    return new Map(
      entries.map((entry) => {
        const version = {
          id: idOf(entry),
          stamp: this.#stampOf(entry),
          basket: basketOf(entry),
          content: entry.body,
        };
        return [version.id, { version, seq: entry.seq }];
      }),
    );
  }

  #stampOf({ at, seq }: Entry): Stamp {
    return stampOf(at, seq, this.#journalId);
  }
}
