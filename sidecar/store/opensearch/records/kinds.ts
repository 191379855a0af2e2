// Puts the kinds of record into the cluster's table. A kind is stored as JSON under its name, but for those that
// earlier releases know, which stay where those look for them.
import type { Change, RecordChange } from '../../../journal/change.ts';
import { BASKET_CLAIMS, PRODUCT_CLAIMS } from '../../../records/claims.ts';
import { RECORD_KINDS, recordUpdates } from '../../../records/kinds.ts';
import { type RecordKind, type RecordUpdate, recordChange } from '../../../records/record.ts';
import { BASKET_WATERMARKS, PRODUCT_WATERMARKS } from '../../../records/watermarks.ts';
import { BASKET_WATERMARK_FORM } from './basket-watermarks.ts';
import { PRODUCT_WATERMARKS_FORM } from './product-document.ts';
import {
  groupBy,
  jsonForm,
  type RecordDocument,
  type RecordForm,
  type RecordIndex,
  type RecordTable,
} from './table.ts';

const RELEASED_FORMS = new Map<RecordKind, RecordForm<unknown>>([
  [BASKET_WATERMARKS, BASKET_WATERMARK_FORM],
  [PRODUCT_WATERMARKS, PRODUCT_WATERMARKS_FORM],
  [BASKET_CLAIMS, jsonForm('claim', { expires: true })],
  [PRODUCT_CLAIMS, jsonForm('claim')],
]);

export function formOf<Value>(kind: RecordKind<Value>): RecordForm<Value> {
  const released = RELEASED_FORMS.get(kind) as RecordForm<Value> | undefined;
  return (
    released ??
    jsonForm(kind.name, kind.inMemory ? { index: 'inMemory' } : { expires: kind.dateOf !== undefined })
  );
}

/** Makes changes that concern only records, and returns their effects. It is idempotent. */
export async function applyToRecords(table: RecordTable, changes: readonly Change[]): Promise<Change[]> {
  const steps = changes.map(recordUpdates);
  const effects = new Map<RecordUpdate[], Change[]>();
  for (let turn = 0; steps.some((updates) => turn < updates.length); turn++) {
    const updates = steps.flatMap((ofChange) => ofChange[turn] ?? []);
    for (const [kind, ofKind] of groupBy(updates, (update) => update.kind)) {
      const byKey = groupBy(ofKind, ({ key }) => key);
      await table.update(formOf(kind), [...byKey.keys()], (key, known) => {
        const ofKey = byKey.get(key) as RecordUpdate[];
        const value = ofKey.reduce((before, { next }) => next(before), known);
        const effectsOf = ofKey.findLast((update) => update.effectsOf)?.effectsOf;
        effects.set(ofKey, value === undefined ? [] : (effectsOf?.(value) ?? []));
        return value;
      });
    }
  }
  return [...effects.values()].flat();
}

/** The record that a document is, if its kind is known. */
export function recordIn(index: RecordIndex, id: string, document: RecordDocument): RecordChange | undefined {
  const key = id.slice(id.indexOf(':') + 1);
  const expires = (document.expires ?? document.relateit.deleted) !== undefined;
  for (const kind of RECORD_KINDS) {
    const form = formOf(kind);
    if (form.index !== index || form.prefix + key !== id || Boolean(form.expires) !== expires) continue;
    const value = form.read(document);
    return value === undefined ? undefined : recordChange(kind, key, value);
  }
  return undefined;
}
