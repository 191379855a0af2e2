// Notices a client that sends the same top-level id, such as its shop's, with every order, so that each order replaces
// the last. A retry or an edited order keeps its items, so only a replacement that loses the earlier first item counts.
// Recent ids are held as hashes in a direct-mapped cache: a fixed table in which a new id takes over its slot.
import { keyOf } from '../settings/table.ts';
import type { Basket, Item } from './basket.ts';

const SLOTS = 2 ** 14;

export class RepeatedIds {
  readonly #ids = new Int32Array(SLOTS);
  readonly #firstItems = new Int32Array(SLOTS);
  readonly #replacements = new Uint32Array(SLOTS);

  /** Call it for each basket that arrives. It gives a warning at an id's 10th replacement, its 100th, and so on. */
  check({ id, anonymous, items }: Basket): string | undefined {
    if (anonymous) return undefined;
    const idHash = fnv1a(id);
    const slot = idHash & (SLOTS - 1);
    const earlierFirst = this.#firstItems[slot];
    this.#firstItems[slot] = fnv1a((items[0] as Item).id);
    if (this.#ids[slot] !== idHash) {
      this.#ids[slot] = idHash;
      this.#replacements[slot] = 0;
      return undefined;
    }
    if (items.some((item) => fnv1a(item.id) === earlierFirst)) return undefined;
    const count = (this.#replacements[slot] as number) + 1;
    this.#replacements[slot] = count;
    if (!/^10+$/.test(String(count))) return undefined;
    return (
      `One basket id has come with other items ${count} times, and each basket replaced the last. Give each order ` +
      `an id of its own. If the id means something else, such as the shop, set ${keyOf('topLevelId')}=property.`
    );
  }
}

/** The 32-bit FNV-1a hash, over UTF-16 code units. */
function fnv1a(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash;
}
