// The stored form of a product: one document, which also says which write gave each member. A change takes only the
// members whose writes it overrides, so changes may be made twice, and in any order, with the same result.
// Pins and bans are also edited entry by entry. For them the same holds of which items are listed, but entries that
// were added at about the same time stand in the order in which they reached the document.
import type { ListEdit } from '../../../product/list-edit.ts';
import {
  type ListChange,
  type Members,
  type MembersChange,
  type Product,
  type ProductChange,
  productAfter,
} from '../../../product/product.ts';
import {
  afterProductDelete,
  type ProductWatermarks,
  timelyPart,
  type Watermark,
  watermarkOf,
} from '../../../records/watermarks.ts';
import { checkFormat, FORMAT } from '../indices/spec.ts';
import type { RecordDocument, RecordForm } from './table.ts';
import { isLater, type Timestamp } from './timestamp.ts';

/** A product's key is its `_id`. Its `content` and its `History` are JSON text, so no member can disturb a mapping. */
export const PRODUCT_FORM: RecordForm<RecordDocument> = {
  index: 'inMemory',
  prefix: '',
  read: (document) => document,
  write: (document) => document,
};

export const PRODUCT_WATERMARKS_FORM: RecordForm<ProductWatermarks> = {
  ...PRODUCT_FORM,
  read: (document) => stateIn(document).history.watermarks,
  write(watermarks, current) {
    const { product, history } = stateIn(current);
    return documentOf({ product, history: { ...history, watermarks } }, current);
  },
};

interface Write {
  readonly stamp: Timestamp;
  readonly watermark?: Watermark;
}

/**
 * The latest edit of an entry is kept as one more write of its list. Release 0.3.0 knows no edits, and drops what else
 * it finds in a history. But it keeps a write whole until it replaces that write's member, and lets no earlier write do so.
 */
interface KeptWrite extends Write {
  readonly members: readonly string[];
  readonly edit?: ListEdit;
}

interface History {
  /** The latest put or delete. */
  readonly whole?: Write;
  /** The writes from then on, each with the members that it was the last to set or remove. All but edits set `id`. */
  readonly writes: readonly KeptWrite[];
  readonly watermarks?: ProductWatermarks;
}

interface ProductState {
  readonly product: Product | undefined;
  readonly history: History;
}

export interface StampedChange {
  readonly change: ProductChange;
  readonly stamp: Timestamp;
}

export function productIn(document: RecordDocument | undefined): Product | undefined {
  checkFormat(document?.relateit.format, 'A product');
  const content = document?.relateit.content;
  return content === undefined ? undefined : JSON.parse(content);
}

/** The document after changes to its product. It is `current` itself if they change nothing. */
export function documentAfter(
  current: RecordDocument | undefined,
  changes: readonly StampedChange[],
  now: number,
): RecordDocument {
  return documentOf(
    changes.reduce((state, change) => stateAfter(state, change, now), stateIn(current)),
    current,
  );
}

function stateIn(document: RecordDocument | undefined): ProductState {
  return {
    product: productIn(document),
    history: JSON.parse(document?.relateit.history ?? '{"writes":[]}'),
  };
}

function documentOf(state: ProductState, current: RecordDocument | undefined): RecordDocument {
  const [content, history] = [state.product && JSON.stringify(state.product), JSON.stringify(state.history)];
  if (current && content === current.relateit.content && history === current.relateit.history) return current;
  return { relateit: { format: FORMAT, content, length: content?.length, history } };
}

function stateAfter(state: ProductState, { change: given, stamp }: StampedChange, now: number): ProductState {
  const { change, watermarks } = timelyPart(given, state.history.watermarks);
  if (change === undefined) return state;
  const watermark =
    given.asOf === undefined ? undefined : watermarkOf(given.asOf, given.kind === 'delete-product');
  const { product, history } = withChange(state, change, { stamp, watermark }, now);
  const kept = product === undefined ? watermarks && afterProductDelete(watermarks) : watermarks;
  return { product, history: { ...history, watermarks: kept } };
}

function withChange(state: ProductState, change: ProductChange, own: Write, now: number): ProductState {
  const { whole } = state.history;
  if (whole && !overrides(own, whole, now)) return state;
  return change.kind === 'edit-list'
    ? withEdit(state, change, own, now)
    : withMembers(state, change, own, now);
}

function withEdit(state: ProductState, change: ListChange, own: Write, now: number): ProductState {
  const { id, edit } = change;
  // An add makes the product, even if its entry has been taken out since.
  const made =
    edit.action === 'add' ? withMembers(state, { kind: 'merge-product', id, members: {} }, own, now) : state;
  const { whole, writes } = made.history;
  const isOfEntry = (write: KeptWrite): boolean =>
    write.edit?.list === edit.list && write.edit.item === edit.item;
  const rivals = writes.filter((write) =>
    write.edit ? isOfEntry(write) : write.members.includes(edit.list),
  );
  if (!rivals.every((write) => overrides(own, write, now))) return made;
  return {
    product: productAfter(made.product, change),
    history: {
      whole,
      writes: [...writes.filter((write) => !isOfEntry(write)), { ...own, members: [edit.list], edit }],
    },
  };
}

function withMembers(state: ProductState, change: MembersChange, own: Write, now: number): ProductState {
  const { kind, id } = change;
  const { whole, writes } = state.history;
  const standing = new Set(
    writes.flatMap((write) => (write.edit || overrides(own, write, now) ? [] : write.members)),
  );
  const given = Object.entries(kind === 'delete-product' ? {} : { id, ...change.members }).filter(
    ([name]) => !standing.has(name),
  );
  const taken = new Set(given.map(([name]) => name));
  const stays = (name: string): boolean => (kind === 'merge-product' ? !taken.has(name) : standing.has(name));
  const remaining: KeptWrite[] = [
    ...writes.map((write) =>
      write.edit && !overrides(own, write, now) ? write : { ...write, members: write.members.filter(stays) },
    ),
    { ...own, members: [...taken] },
  ].filter(({ members }) => members.length > 0);

  const kept = Object.entries(state.product ?? {}).filter(
    ([name]) => kind === 'merge-product' || stays(name),
  );
  const members = Object.fromEntries([...kept, ...given]) as Members;
  let product = remaining.some(({ edit }) => edit === undefined)
    ? productAfter(undefined, { kind: 'put-product', id, members })
    : undefined;
  // The edits that were accepted after this change are made again on the lists that it has replaced.
  for (const { edit } of remaining)
    if (edit && !stays(edit.list)) product = productAfter(product, { kind: 'edit-list', id, edit });
  return { product, history: { whole: kind === 'merge-product' ? whole : own, writes: remaining } };
}

/** The shop's own times decide where both have one. Otherwise the write that was accepted later wins. */
function overrides(one: Write, other: Write, now: number): boolean {
  if (one.watermark === undefined || other.watermark === undefined || one.watermark === other.watermark)
    return isLater(one.stamp, other.stamp, now);
  return one.watermark > other.watermark;
}
