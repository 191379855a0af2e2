// The cluster's record table. A record is a document that sidecars change by compare-and-set. Most are notes, named
// after their kind. The kinds that earlier releases store are kept where those look for them, in the same form.
import type { Change, RecordChange } from '../../../journal/change.ts';
import { BASKET_CLAIMS, PRODUCT_CLAIMS } from '../../../records/claims.ts';
import { recordKindNamed, recordUpdates } from '../../../records/kinds.ts';
import { type RecordKind, type RecordUpdate, recordChange } from '../../../records/record.ts';
import {
  BASKET_WATERMARKS,
  PRODUCT_WATERMARKS,
  type ProductWatermarks,
} from '../../../records/watermarks.ts';
import type { ProductWriter } from '../shipping/product-writer.ts';
import type { NoteId, SharedNotes } from './table.ts';
import { stampOf } from './timestamp.ts';

/** A restored watermark was set by no change, so every change of the same time comes later. */
const BEFORE_ANY_CHANGE = stampOf(0, 0, '0'.repeat(12));

const NOTE_NAMES = new Map<RecordKind, string>([
  [BASKET_WATERMARKS, 'as-of'],
  [BASKET_CLAIMS, 'claim'],
  [PRODUCT_CLAIMS, 'claim'],
]);

export class ClusterRecords {
  readonly #notes: SharedNotes;
  readonly #products: ProductWriter;

  constructor(notes: SharedNotes, products: ProductWriter) {
    this.#notes = notes;
    this.#products = products;
  }

  /** Makes changes that concern only records, and returns their effects. It is idempotent. */
  async apply(changes: readonly Change[]): Promise<Change[]> {
    const steps = changes.map(recordUpdates);
    const effects: Change[] = [];
    for (let turn = 0; steps.some((updates) => turn < updates.length); turn++) {
      const updates = steps.flatMap((ofChange) => ofChange[turn] ?? []);
      for (const [kind, ofKind] of groupBy(updates, (update) => update.kind))
        effects.push(...(await this.#update(kind, ofKind)));
    }
    return effects;
  }

  /** Every record but the watermarks of products, which lie in their documents. */
  async *all(): AsyncIterable<RecordChange> {
    for await (const { id, text, expires } of this.#notes.all()) {
      const [name = '', key = ''] = id.split(':');
      if (name === 'as-of') yield recordChange(BASKET_WATERMARKS, key, JSON.parse(text)[0]);
      const kind = name === 'claim' ? (expires ? BASKET_CLAIMS : PRODUCT_CLAIMS) : recordKindNamed(name);
      if (kind !== undefined) yield recordChange(kind, key, JSON.parse(text));
    }
  }

  async #update(kind: RecordKind, updates: readonly RecordUpdate[]): Promise<Change[]> {
    const byKey = groupBy(updates, ({ key }) => key);
    const effects = new Map<string, Change[]>();
    const valueAfter = (key: string, known: unknown): unknown => {
      const ofKey = byKey.get(key) as RecordUpdate[];
      const value = ofKey.reduce((before, { next }) => next(before), known);
      const effectsOf = ofKey.findLast((update) => update.effectsOf)?.effectsOf;
      effects.set(key, value === undefined ? [] : (effectsOf?.(value) ?? []));
      return value;
    };
    if (kind === PRODUCT_WATERMARKS)
      await this.#products.updateWatermarks(
        [...byKey.keys()],
        (key, known) => valueAfter(key, known) as ProductWatermarks,
      );
    else {
      const name = NOTE_NAMES.get(kind) ?? kind.name;
      const next = (id: NoteId, text: string | undefined): string | undefined => {
        const [key, note] = [id.slice(name.length + 1), text && JSON.parse(text)];
        if (kind !== BASKET_WATERMARKS) return JSON.stringify(valueAfter(key, note));
        // Such a note also says which change set it: see shipping/basket-watermarks.ts.
        const watermark = valueAfter(key, note?.[0]);
        return watermark === note?.[0]
          ? text
          : JSON.stringify([watermark, BEFORE_ANY_CHANGE, note?.[2] ?? 0]);
      };
      const ids = [...byKey.keys()].map((key): NoteId => `${name}:${key}`);
      await (kind.dateOf ? this.#notes.updateExpiring(ids, next) : this.#notes.updateLasting(ids, next));
    }
    return [...effects.values()].flat();
  }
}

/** Node 20 lacks `Map.groupBy`. */
function groupBy<Key, Entry>(entries: readonly Entry[], keyOf: (entry: Entry) => Key): Map<Key, Entry[]> {
  const groups = new Map<Key, Entry[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    if (groups.get(key)?.push(entry) === undefined) groups.set(key, [entry]);
  }
  return groups;
}
