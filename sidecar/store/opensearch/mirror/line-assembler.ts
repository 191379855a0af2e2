// Puts baskets together from documents that each hold one line: Relateit's, other programs', and our own behind a
// filtered alias. Lines with the same date and the same set of items go into one basket. Which of several such baskets
// a line goes into changes no count, and one that stays incomplete is counted as a direct search counts it.
import { type Item, NO_PROPERTIES, type Properties } from '../../../basket/basket.ts';
import { digest } from '../../../text/digest.ts';
import type { BasketTable } from './basket-table.ts';

/**
 * What a line adds to the number of baskets: nothing, one for our basket's main document, or one nth for another
 * program's.
 */
export const SHARE = { none: 0, whole: 1, part: 2 } as const;
type Share = (typeof SHARE)[keyof typeof SHARE];

export interface Line {
  readonly item: string;
  readonly others: readonly string[];
  /** NaN if it has none. */
  readonly date: number;
  readonly properties: Properties;
  readonly share: Share;
}

/** The lines of one basket. */
interface Group {
  readonly number: number;
  /** Of its basket in the engine; 0 until it has one. */
  handle: number;
  lines: number;
  share: number;
  /** Only while it lacks lines. */
  gap: { readonly key: string; readonly absent: Set<string> } | undefined;
}

/** A group that has changed since the engine last saw it. */
interface Draft {
  readonly date: number;
  /** Sorted, so that a line's place among them stays the same. */
  readonly members: readonly string[];
  readonly items: Map<string, Item>;
}

/** What the lines of one basket have in common. */
interface Membership {
  readonly date: number;
  readonly members: readonly string[];
  readonly places: ReadonlyMap<string, number>;
  readonly key: string;
}

/** A line's handle is made of its group, its place and its share. This many fit one group. */
const HANDLES_PER_GROUP = 2 ** 24;
/** How many incomplete baskets are tried for a line. One that finds no place only costs memory. */
const MAX_TRIES = 64;
const MAX_DRAFTS = 500;

export class LineAssembler {
  byteSize = 0;
  readonly #baskets: BasketTable;
  readonly #groups: (Group | undefined)[] = [];
  readonly #freeNumbers: number[] = [];
  /** The groups that lack lines, by their date and members. */
  readonly #incomplete = new Map<string, Group[]>();
  readonly #drafts = new Map<Group, Draft>();
  /** A basket's lines mostly come one after another, and working its key out again for each takes long. */
  #recent: Membership | undefined;

  constructor(baskets: BasketTable) {
    this.#baskets = baskets;
  }

  /** Returns the line's handle, from 0. */
  add(line: Line): number {
    const { date, members, places, key } = this.#basketOf(line);
    const candidates = this.#incomplete.get(key)?.slice(-MAX_TRIES);
    const group =
      candidates?.findLast(({ gap }) => gap?.absent.has(line.item)) ?? this.#newGroup(key, members);
    const draft = this.#draftOf(group) ?? { date, members, items: new Map() };
    this.#drafts.set(group, draft);
    draft.items.set(line.item, { id: line.item, properties: line.properties });
    group.lines++;
    group.share += amountOf(line.share, members.length);
    this.#setAbsent(group, line.item, false, () => key);
    if (group.gap === undefined) this.#write(group, draft);
    return group.number * HANDLES_PER_GROUP + (places.get(line.item) as number) * 3 + line.share;
  }

  remove(handle: number): void {
    const group = this.#groups[Math.floor(handle / HANDLES_PER_GROUP)] as Group;
    const within = handle % HANDLES_PER_GROUP;
    const draft = this.#draftOf(group);
    if (--group.lines === 0) this.#discard(group);
    else if (draft !== undefined) {
      const item = draft.members[Math.floor(within / 3)] as string;
      this.#drafts.set(group, draft);
      draft.items.delete(item);
      group.share -= amountOf((within % 3) as Share, draft.members.length);
      this.#setAbsent(group, item, true, () => keyOf(draft.date, draft.members));
    }
  }

  /**
   * Writes the changed baskets that still lack lines to the engine. A whole one is written at once. Each early
   * version stays in the engine as dead weight for a while, so call this only when no more lines are to come.
   */
  flush(): void {
    for (const [group, draft] of this.#drafts) this.#write(group, draft);
  }

  #write(group: Group, { date, items }: Draft): void {
    const { gap, share } = group;
    const plain = gap === undefined && Math.abs(share - 1) < 1e-9;
    this.#baskets.remove(group.handle);
    group.handle = this.#baskets.add(
      { date, properties: NO_PROPERTIES, items: [...items.values()] },
      plain ? undefined : { absent: [...(gap?.absent ?? [])], share },
    );
    this.#drafts.delete(group);
  }

  #basketOf({ item, others, date }: Line): Membership {
    const recent = this.#recent;
    if (recent !== undefined && Object.is(date, recent.date) && others.length === recent.members.length - 1) {
      const { places } = recent;
      const seen = new Uint8Array(places.size);
      const isNew = (id: string): boolean => {
        const place = places.get(id);
        return place !== undefined && (seen[place] as number)++ === 0;
      };
      if (isNew(item) && others.every(isNew)) return recent;
    }
    const members = [...new Set([item, ...others])].sort();
    this.#recent = {
      date,
      members,
      places: new Map(members.map((id, at) => [id, at])),
      key: keyOf(date, members),
    };
    return this.#recent;
  }

  #newGroup(key: string, members: readonly string[]): Group {
    const number = this.#freeNumbers.pop() ?? this.#groups.length;
    const group: Group = { number, handle: 0, lines: 0, share: 0, gap: undefined };
    this.#groups[number] = group;
    this.byteSize += GROUP_BYTES;
    for (const member of members) this.#setAbsent(group, member, true, () => key);
    return group;
  }

  /** Nothing for a group that is new, or whose basket has expired. */
  #draftOf(group: Group): Draft | undefined {
    const known = this.#drafts.get(group);
    if (known !== undefined) return known;
    if (this.#drafts.size >= MAX_DRAFTS) this.flush();
    const basket = this.#baskets.get(group.handle);
    if (basket === undefined) return undefined;
    const items = new Map(basket.items.map((item) => [item.id, item]));
    return { date: basket.date, members: [...items.keys(), ...(group.gap?.absent ?? [])].sort(), items };
  }

  #setAbsent(group: Group, item: string, absent: boolean, key: () => string): void {
    if (group.gap === undefined) {
      group.gap = { key: key(), absent: new Set() };
      const twins = this.#incomplete.get(group.gap.key);
      if (twins) twins.push(group);
      else this.#incomplete.set(group.gap.key, [group]);
      this.byteSize += GAP_BYTES;
    }
    if (absent) group.gap.absent.add(item);
    else group.gap.absent.delete(item);
    this.byteSize += absent ? ABSENT_BYTES : -ABSENT_BYTES;
    if (group.gap.absent.size === 0) this.#closeGap(group);
  }

  #closeGap(group: Group): void {
    if (group.gap === undefined) return;
    const { key, absent } = group.gap;
    const twins = this.#incomplete.get(key) as Group[];
    twins.splice(twins.lastIndexOf(group), 1);
    if (twins.length === 0) this.#incomplete.delete(key);
    this.byteSize -= GAP_BYTES + absent.size * ABSENT_BYTES;
    group.gap = undefined;
  }

  #discard(group: Group): void {
    this.#closeGap(group);
    this.#baskets.remove(group.handle);
    this.#drafts.delete(group);
    this.#groups[group.number] = undefined;
    this.#freeNumbers.push(group.number);
    this.byteSize -= GROUP_BYTES;
  }
}

// What these take on the heap, roughly.
const GROUP_BYTES = 100;
const GAP_BYTES = 400;
const ABSENT_BYTES = 60;

function keyOf(date: number, members: readonly string[]): string {
  return digest(`${date} ${JSON.stringify(members)}`);
}

function amountOf(share: Share, size: number): number {
  return share === SHARE.part ? 1 / size : share;
}
