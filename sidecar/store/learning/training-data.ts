// Copies what a model learns from, in short slices: the live baskets, and what is said of each product.
import { crc32 } from 'node:zlib';
import { NAME_KEYS, NameVote } from '../../basket/names.ts';
import type { BasketIndex } from '../../engine/data/basket-index.ts';
import type { BasketCopy } from '../../model/baskets/history.ts';
import { packedRows, rowOf } from '../../model/baskets/sparse.ts';
import type { Fingerprint } from '../../model/model.ts';
import { type ProductText, TEXT_MEMBERS, textOf } from '../../model/products/words.ts';
import type { TrainingData } from '../../model/train.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { Slicer } from '../../slicer.ts';

export interface ShopData {
  /** A cluster whose mirror is off has none, and its model learns from the products alone. */
  readonly index: BasketIndex | undefined;
  readonly catalogue: ReadonlyCatalogue;
}

/** Each differs whenever its part of the data may have changed. A change of stock or price changes neither. */
export function versionsOf({ index, catalogue }: ShopData): { baskets: string; texts: string } {
  return {
    baskets: `${index?.generation} ${index?.version}`,
    texts: [catalogue.generation, ...TEXT_MEMBERS.map((member) => catalogue.versionOf(member))].join(' '),
  };
}

export async function copyTrainingData(
  { index, catalogue }: ShopData,
  slicer: Slicer,
): Promise<TrainingData> {
  const isNamed = (item: string): boolean => Boolean(catalogue.get(item)?.name?.trim());
  const { copy, itemIds, names } = await copyBaskets(index, isNamed, slicer);
  const members = await hashBaskets(copy, itemIds, slicer);
  const texts: ProductText[] = [];
  let textHashes = 0;
  const addText = (text: ProductText): void => {
    texts.push(text);
    textHashes += crc32(JSON.stringify(text));
  };
  for (const product of catalogue.products()) {
    addText(textOf(product, names.get(product.id)?.winner));
    names.delete(product.id);
    members.push(crc32(product.id));
    if (slicer.isDue) await slicer.pause();
  }
  for (const [id, { winner }] of names) {
    addText(textOf({ id }, winner));
    if (slicer.isDue) await slicer.pause();
  }
  return {
    copy,
    itemIds,
    texts,
    fingerprint: { members: Uint32Array.from(members).sort(), texts: textHashes },
  };
}

/** Whether the later data has every basket and product of the earlier. If not, something was deleted or replaced. */
export function holdsAllOf(later: Fingerprint, earlier: Fingerprint): boolean {
  let found = 0;
  for (const member of later.members) if (member === earlier.members[found]) found++;
  return found === earlier.members.length;
}

export function isSame(a: Fingerprint, b: Fingerprint): boolean {
  return a.texts === b.texts && a.members.length === b.members.length && holdsAllOf(a, b);
}

/** The baskets that are live at the call, with the names that their lines give the items that have none. */
async function copyBaskets(
  index: BasketIndex | undefined,
  isNamed: (item: string) => boolean,
  slicer: Slicer,
): Promise<{ copy: BasketCopy; itemIds: readonly string[]; names: Map<string, NameVote> }> {
  const snapshot = index?.snapshot() ?? { baskets: 0, version: 0 };
  const itemIds = index?.itemIds.slice() ?? [];
  const bounds = new Uint32Array(snapshot.baskets + 1);
  const dates = new Float64Array(snapshot.baskets);
  const items = new Uint32Array(index?.lineItems.length ?? 0);
  const names = index && new LineNames(index, isNamed);
  let [baskets, lines] = [0, 0];
  for (let basket = 0; index !== undefined && basket < snapshot.baskets; basket++) {
    const size = index.wasLive(basket, snapshot) ? index.sizes.at(basket) : 0;
    if (size > 0) {
      items.set(index.itemsOf(basket), lines);
      lines += size;
      dates[baskets] = index.dates.at(basket);
      bounds[++baskets] = lines;
      names?.count(basket);
    }
    if (slicer.isDue) await slicer.pause();
  }
  const copy = {
    baskets: packedRows(bounds.subarray(0, baskets + 1), items.subarray(0, lines)),
    dates: dates.subarray(0, baskets),
  };
  return { copy, itemIds, names: names?.votes ?? new Map() };
}

/** Holds a vote on the name of each item that has none, among its lines. */
class LineNames {
  readonly votes = new Map<string, NameVote>();
  readonly #index: BasketIndex;
  readonly #isNamed: (item: string) => boolean;
  readonly #readers: ((set: number) => string[])[];
  /** By item: its vote, with the set of properties of its last line and the names in that. Null if it needs no name. */
  readonly #items: ({ vote: NameVote; set: number; names: string[] } | null | undefined)[];

  constructor(index: BasketIndex, isNamed: (item: string) => boolean) {
    this.#index = index;
    this.#isNamed = isNamed;
    this.#readers = NAME_KEYS.flatMap((key) => index.sets.reader([key]) ?? []);
    this.#items = new Array(index.itemIds.length);
  }

  count(basket: number): void {
    if (this.#readers.length === 0) return;
    const { firstLine, sizes, lineItems, lineSets, itemIds } = this.#index;
    for (let line = firstLine.at(basket), end = line + sizes.at(basket); line < end; line++) {
      const [item, set] = [lineItems.at(line), lineSets.at(line)];
      if (this.#items[item] === undefined) this.#items[item] = this.#open(itemIds[item] as string);
      const known = this.#items[item];
      if (!known) continue;
      if (known.set !== set)
        known.names = this.#readers.map((read) => read(set)).find(({ length }) => length > 0) ?? [];
      known.set = set;
      known.vote.add(known.names);
    }
  }

  #open(id: string): { vote: NameVote; set: number; names: string[] } | null {
    if (this.#isNamed(id)) return null;
    const vote = new NameVote();
    this.votes.set(id, vote);
    return { vote, set: 0, names: [] };
  }
}

async function hashBaskets(
  { baskets, dates }: BasketCopy,
  ids: readonly string[],
  slicer: Slicer,
): Promise<number[]> {
  const itemHashes = new Uint32Array(ids.length);
  for (const [item, id] of ids.entries()) {
    itemHashes[item] = crc32(id);
    if (item % 1024 === 0 && slicer.isDue) await slicer.pause();
  }
  const hashes: number[] = [];
  for (const [basket, date] of dates.entries()) {
    const items = rowOf(baskets, basket).reduce((sum, item) => sum + (itemHashes[item] as number), 0);
    hashes.push(crc32(`${date} ${items}`));
    if (slicer.isDue) await slicer.pause();
  }
  return hashes;
}
