// Decides what a restore sends. A sidecar may hold data already, which it accepted after the backup was taken or lost.
// That stays, unless the shop's own times say that the backup has a newer state. The backup adds the rest.
import type { ItemDocument } from '../basket/document.ts';
import type { Change } from '../journal/change.ts';
import { type Members, memberOf, type Patch, type Product } from '../product/product.ts';
import { recordKey } from '../records/record.ts';
import {
  BASKET_WATERMARKS,
  PRODUCT_WATERMARKS,
  type ProductWatermarks,
  type Watermark,
} from '../records/watermarks.ts';

/** What a restore must know of a backup, or of a sidecar. Watermarks go by their keys. */
export class Inventory {
  readonly baskets = new Set<string>();
  readonly products = new Map<string, Members>();
  readonly documents = new Map<string, ItemDocument>();
  readonly basketWatermarks = new Map<string, Watermark>();
  readonly productWatermarks = new Map<string, ProductWatermarks>();
  readonly records: Change[] = [];
  rows = 0;

  add(change: Change): void {
    this.rows++;
    if (change.kind === 'record') this.records.push(change);
    if (change.kind === 'put') this.baskets.add(change.basket.id);
    else if (change.kind === 'put-product') this.products.set(change.id, change.members);
    else if (change.kind === 'document') this.documents.set(change.id, change.document);
    else if (change.kind !== 'record') return;
    else if (change.of === BASKET_WATERMARKS.name)
      this.basketWatermarks.set(change.id, change.value as Watermark);
    else if (change.of === PRODUCT_WATERMARKS.name)
      this.productWatermarks.set(change.id, change.value as ProductWatermarks);
  }
}

/** Sending the changes again, as after a restore that broke off, has the same result. */
export async function* restoringChanges(
  changes: AsyncIterable<Change>,
  backup: Inventory,
  held: Inventory,
): AsyncIterable<Change> {
  for (const id of held.baskets) {
    const key = recordKey(id);
    const [own, known] = [backup.basketWatermarks.get(key), held.basketWatermarks.get(key)];
    const wasCancelled = !backup.baskets.has(id) && own !== undefined && !Number.isInteger(own);
    if (wasCancelled && backupWins(own, known, true))
      yield { kind: 'delete-basket', id, asOf: Math.floor(own) };
  }
  for await (const change of changes) {
    if (change.kind === 'put') {
      const key = recordKey(change.basket.id);
      const own = backup.basketWatermarks.get(key);
      // With its time, it can't undo a webhook that comes during the restore.
      if (backupWins(own, held.basketWatermarks.get(key), held.baskets.has(change.basket.id)))
        yield { ...change, asOf: Number.isInteger(own) ? own : undefined };
    } else if ('members' in change) {
      const members = winningMembers(change.id, change.members as Patch, backup, held);
      const addsNothing = held.products.has(change.id) && Object.keys(members ?? {}).length === 0;
      if (members !== undefined && !addsNothing) yield { kind: 'merge-product', id: change.id, members };
    } else if (change.kind === 'document') {
      // The restored baskets have laid their older values over the sidecar's, so those are laid on top again.
      const own = held.documents.get(change.id);
      const properties = new Map([...change.document.properties, ...(own?.properties ?? [])]);
      yield { ...change, document: { properties, hash: (own ?? change.document).hash } };
    } else if (change.kind !== 'record') yield change;
  }
  // They come last, so that a delete which the sidecar has taken finds what it is about.
  yield* backup.records;
}

/** Nothing if the sidecar has deleted the product since. */
function winningMembers(id: string, members: Patch, backup: Inventory, held: Inventory): Patch | undefined {
  const product = held.products.get(id) as Product | undefined;
  const [own, known] = [backup, held].map(({ productWatermarks }) => productWatermarks.get(recordKey(id)));
  const watermarkOf = (watermarks: ProductWatermarks | undefined, name: string): Watermark | undefined =>
    watermarks?.members.find(([member]) => member === name)?.[1] ?? watermarks?.whole;
  const wins = (name: string, isHeld: boolean): boolean =>
    backupWins(watermarkOf(own, name), watermarkOf(known, name), isHeld);
  if (product === undefined && !wins('id', false)) return undefined;
  const names = [...new Set([...Object.keys(members), ...Object.keys(product ?? {})])];
  return Object.fromEntries(
    names
      .filter((name) => wins(name, memberOf(product, name) !== undefined))
      .map((name) => [name, Object.hasOwn(members, name) ? (members[name] ?? null) : null]),
  );
}

function backupWins(own: Watermark | undefined, known: Watermark | undefined, isHeld: boolean): boolean {
  if (known === undefined || own === known) return !isHeld;
  return own !== undefined && own > known;
}
