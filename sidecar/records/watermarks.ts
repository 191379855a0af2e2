// Decides, for both stores, which changes come too late. A watermark is the latest `asOf` that has been applied to a
// basket, or to a member of a product. A change without an `asOf` is never late and raises no watermark.
import type { Patch, ProductChange } from '../product/product.ts';
import { latestOfEach, type RecordKind } from './record.ts';

/** An `asOf`, plus a half for a delete, so that a delete beats a write of the same time. */
export type Watermark = number;

export interface ProductWatermarks {
  /** That of the latest put or delete, which covers every member. */
  readonly whole?: Watermark;
  /** The member `id` counts as written by every put and merge. */
  readonly members: readonly (readonly [name: string, Watermark])[];
}

const WATERMARK = { type: 'number' };

/** An order is no younger than its state, so its watermark expires with its basket. */
export const BASKET_WATERMARKS: RecordKind<Watermark> = {
  name: 'basket',
  schema: WATERMARK,
  merge: (known, given) => Math.max(known, given),
  dateOf: (watermark) => watermark,
};

export const PRODUCT_WATERMARKS: RecordKind<ProductWatermarks> = {
  name: 'product',
  schema: {
    type: 'object',
    properties: {
      whole: WATERMARK,
      members: {
        type: 'array',
        items: { type: 'array', items: [{ type: 'string' }, WATERMARK], minItems: 2 },
      },
    },
    required: ['members'],
  },
  merge(known, given) {
    const whole = known.whole === undefined ? given.whole : Math.max(known.whole, given.whole ?? known.whole);
    const members = latestOfEach(known.members, given.members);
    return { whole, members: members.filter(([, watermark]) => watermark >= (whole ?? watermark)) };
  },
};

export function watermarkOf(asOf: number, deletes: boolean): Watermark {
  return deletes ? asOf + 0.5 : asOf;
}

/** What a delete without an `asOf` makes of a watermark, so that only a newer state brings back what it took. */
export function afterDelete(watermark: Watermark): Watermark {
  return watermarkOf(Math.floor(watermark), true);
}

/** What is left of a product's watermarks once it is gone. */
export function afterProductDelete({ whole, members }: ProductWatermarks): ProductWatermarks {
  const latest = new Map(members).get('id') ?? 0;
  return { whole: afterDelete(Math.max(whole ?? latest, latest)), members: [] };
}

/** The part of a change that undoes no newer one, if there is any, and the watermarks after it. */
export function timelyPart(
  change: ProductChange,
  known: ProductWatermarks | undefined,
): { change?: ProductChange; watermarks: ProductWatermarks | undefined } {
  const { kind, id, asOf } = change;
  if (asOf === undefined) return { change, watermarks: known };
  const own = watermarkOf(asOf, kind === 'delete-product');
  if (own < (known?.whole ?? own)) return { watermarks: known };

  const members = new Map(known?.members);
  const isTimely = (name: string): boolean => own >= (members.get(name) ?? own);
  const isLatest = isTimely('id');
  const cleared = kind === 'merge-product' ? [] : [...members.keys()].filter(isTimely);
  const given = Object.entries(kind === 'delete-product' ? {} : change.members).filter(([name]) =>
    isTimely(name),
  );
  for (const name of cleared) members.delete(name);
  for (const [name] of given) members.set(name, own);
  if (isLatest && kind !== 'delete-product') members.set('id', own);

  const watermarks = { whole: kind === 'merge-product' ? known?.whole : own, members: [...members] };
  if (isLatest) return { change, watermarks };
  // A late put or delete clears only what older states gave, so the shop's own edits stay.
  const patch = Object.fromEntries([...cleared.map((name) => [name, null]), ...given]) as Patch;
  return { change: { kind: 'merge-product', id, asOf, members: patch }, watermarks };
}
