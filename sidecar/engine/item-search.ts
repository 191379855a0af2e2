// Finds items by their ids and names. It keeps no index of words, which would cost every shop memory for the sake of
// a search box: it reads the items, or their lines, and pauses often.
import { NAME_KEYS, NameVote, namesIn } from '../basket/names.ts';
import { BestResults } from '../query/best-results.ts';
import type { ItemSearch, ItemSelection, PrefixSearch, TextTest } from '../query/item-search.ts';
import type { Result } from '../query/query.ts';
import type { PausableWork } from '../slicer.ts';
import type { BasketIndex } from './data/basket-index.ts';

/** What a store knows of items besides their baskets. */
export interface ItemSources {
  /** Rises whenever a document changes. */
  readonly version: number;
  /** The version at which the item's document last changed, or any later one. */
  changedAt(item: string): number;
  /** The item's document as a result carries it, or `{}`. */
  sourceOf(item: string): Readonly<Record<string, unknown>>;
  /** The values of its document: all, or those under these keys. */
  textsOf(item: string, keys?: readonly string[]): Iterable<string>;
}

/** How many items or baskets are read between two chances to pause. */
const STEP = 256;

// What is known of a set of properties.
const UNREAD = 0;
const NAMELESS = 1;
const REFUSED = 2;
const ACCEPTED = 3;

/** The matches that are in the most baskets. */
export function* searchItems(
  index: BasketIndex,
  sources: ItemSources,
  search: ItemSearch,
): PausableWork<Result[]> {
  const matches =
    'prefix' in search ? byPrefix(index, sources, search) : yield* select(index, sources, search);
  const best = new BestResults(search.size);
  for (let item = 0, end = index.itemIds.length; item < end; item++) {
    if (item % STEP === STEP - 1) yield;
    const baskets = index.popularity.at(item);
    if (baskets < best.lowestScore || !matches(item)) continue;
    const id = index.itemIds[item] as string;
    if (search.admits?.(id) !== false) best.offer(id, baskets, baskets);
  }
  if (!search.names) return best.results;
  const named: Result[] = [];
  for (const result of best.results)
    named.push({ ...result, name: yield* usualName(index, index.findItem(result.id) as number) });
  return named;
}

function byPrefix(
  { itemIds }: BasketIndex,
  sources: ItemSources,
  { prefix }: PrefixSearch,
): (item: number) => boolean {
  const folded = foldCase(prefix);
  const starts = (text: string): boolean => foldCase(text.slice(0, 2 * prefix.length)).startsWith(folded);
  return (item) => {
    const id = itemIds[item] as string;
    return starts(id) || [...sources.textsOf(id)].some(starts);
  };
}

/** Lower-casing gives a Greek prefix the final sigma, which the same letter in the middle of a word lacks. */
function foldCase(text: string): string {
  return text.toLowerCase().replaceAll('ς', 'σ');
}

function* select(
  index: BasketIndex,
  sources: ItemSources,
  { ids, byId, byName }: ItemSelection,
): PausableWork<(item: number) => boolean> {
  const marked = new Uint8Array(index.itemIds.length);
  if (byName !== undefined) yield* markByLines(index, byName, marked);
  for (const [at, id] of ids.entries()) {
    if (at % STEP === STEP - 1) yield;
    const item = index.findItem(id);
    if (item !== undefined) marked[item] = 1;
  }
  return (item) => {
    const id = index.itemIds[item] as string;
    if (marked[item] === 1 || byId?.accepts([id])) return true;
    return byName?.accepts([...sources.textsOf(id, NAME_KEYS)]) ?? false;
  };
}

/** Marks each item of which a line has names that pass the test. A line without any has its basket's. */
function* markByLines(index: BasketIndex, test: TextTest, marked: Uint8Array): PausableWork<void> {
  const namesOf = index.sets.reader(NAME_KEYS);
  if (namesOf === undefined) return;
  const verdicts = new Uint8Array(index.sets.size);
  const verdictOn = (set: number): number => {
    if (verdicts[set] === UNREAD) {
      const names = namesOf(set);
      verdicts[set] = names.length === 0 ? NAMELESS : test.accepts(names) ? ACCEPTED : REFUSED;
    }
    return verdicts[set] as number;
  };
  for (let basket = 0, end = index.length, lines = 0; basket < end; basket++) {
    const [first, size] = [index.firstLine.at(basket), index.isLive(basket) ? index.sizes.at(basket) : 0];
    for (let line = first; line < first + size; line++) {
      const own = verdictOn(index.lineSets.at(line));
      const verdict = own === NAMELESS ? verdictOn(index.sharedSets.at(basket)) : own;
      if (verdict === ACCEPTED) marked[index.lineItems.at(line)] = 1;
    }
    lines += 1 + size;
    if (lines < STEP) continue;
    lines = 0;
    yield;
  }
}

function* usualName(index: BasketIndex, item: number): PausableWork<string | undefined> {
  const namesBySet = new Map<number, readonly string[]>();
  const namesOf = (set: number): readonly string[] => {
    const names = namesBySet.get(set) ?? namesIn(index.sets.get(set));
    namesBySet.set(set, names);
    return names;
  };
  const vote = new NameVote();
  for (const [at, basket] of index.postings.of(item).entries()) {
    if (at % STEP === 0) yield;
    if (!index.isLive(basket) || index.isAbsent(basket, item)) continue;
    const own = namesOf(index.lineSets.at(index.lineOf(basket, item)));
    vote.add(own.length > 0 ? own : namesOf(index.sharedSets.at(basket)));
  }
  return vote.winner;
}
