// Finds items by their ids and names in the cluster. Each way of matching gives its own best counts, and the best of
// all those is the answer.
import { randomUUID } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { lineNames, NAME_KEYS, NameVote, namesInSource } from '../../../basket/names.ts';
import type { ItemSearch, ItemSelection, PrefixSearch, TextTest } from '../../../query/item-search.ts';
import type { DateRange, Result } from '../../../query/query.ts';
import { basketOf, type MainFields } from '../layout/stored-basket.ts';
import { all, term, within } from '../requests/clauses.ts';
import type { Json } from '../requests/rest.ts';
import { chunks } from '../requests/scan.ts';
import type { Bucket } from './count-request.ts';
import { Candidates } from './ranking.ts';
import type { SearchParts } from './search-parts.ts';
import { PAGE, type TermCounter } from './term-counter.ts';

type Parts = Pick<SearchParts, 'layout' | 'multiSearch' | 'documents'>;
type Scope = DateRange & Pick<ItemSearch, 'size' | 'admits'>;
type Matches = AsyncIterable<readonly Bucket[]>;

/** Keeps the pattern within `index.max_regex_length`. The rest of a prefix is compared here. */
const PATTERN_LETTERS = 64;

/** Names can't be counted in the cluster, where they have no doc values. So this many of an item's latest lines vote. */
const VOTERS = 25;

/** Equal for two searches with the same answer. One that holds functions is like no other. */
export function itemSearchKey(search: ItemSearch & DateRange): string {
  if (!('prefix' in search) || search.admits !== undefined) return randomUUID();
  return JSON.stringify(['items', search.size, search.names, search.since, search.prefix]);
}

export class DirectItemSearch {
  readonly #counter: TermCounter;
  readonly #parts: Parts;

  constructor(counter: TermCounter, parts: Parts) {
    this.#counter = counter;
    this.#parts = parts;
  }

  async search(search: ItemSearch & DateRange, deadline: number): Promise<Result[]> {
    const found = new Map<string, Bucket>();
    const matches = 'prefix' in search ? this.#byPrefix(search, deadline) : this.#select(search, deadline);
    for await (const buckets of matches) for (const bucket of buckets) found.set(bucket.key, bucket);
    const candidates = new Candidates();
    candidates.add([...found.values()]);
    const results = candidates.top(search.size, []);
    if (!search.names) return results;
    return Promise.all(
      results.map(async (result) => ({
        ...result,
        name: await this.#usualName(result.id, search, deadline),
      })),
    );
  }

  async *#byPrefix(search: PrefixSearch & DateRange, deadline: number): Matches {
    const prefix = search.prefix.toLowerCase();
    const starts = (id: string): boolean => id.toLowerCase().startsWith(prefix);
    yield* this.#idsLike(prefix === '' ? undefined : anyCase(prefix), starts, search, deadline);
    if (prefix === '') return;
    for await (const ids of this.#parts.documents?.startingWith(prefix, deadline) ?? [])
      yield* this.#listed(ids, search, deadline);
  }

  async *#select(search: ItemSelection & DateRange, deadline: number): Matches {
    const { ids, byId, byName, since } = search;
    yield* this.#listed(ids, search, deadline);
    if (byId !== undefined) yield* this.#byId(byId, search, deadline);
    if (byName === undefined) return;
    if (byName.patterns !== undefined) {
      const termPatterns = byName.patterns.map((pattern) => `(${NAME_KEYS.join('|')})=.*${pattern}.*`);
      // These counts are only of the lines that have such a name, so they serve to find the items and no more.
      for await (const { buckets } of this.#counter.every({ filters: [], since, termPatterns }, deadline)) {
        const named = buckets.map(({ key }) => key);
        yield* this.#listed(named, search, deadline);
      }
    }
    // A line's terms lack a long name, and another program's lines have none.
    for await (const named of this.#parts.documents?.named(byName, deadline) ?? [])
      yield* this.#listed(named, search, deadline);
  }

  async *#byId({ accepts, patterns }: TextTest, scope: Scope, deadline: number): Matches {
    const test = (id: string): boolean => accepts([id]);
    if (patterns === undefined) yield* this.#everyId(test, scope, deadline);
    else yield* this.#idsLike(`.*${patterns[0]}.*`, test, scope, deadline);
  }

  /** @param only a regular expression for at least the ids that pass the test */
  async *#idsLike(
    only: string | undefined,
    test: (id: string) => boolean,
    scope: Scope,
    deadline: number,
  ): Matches {
    const count = { filters: [], since: scope.since, only };
    for (const size of [scope.size, PAGE]) {
      const { buckets } = await this.#counter.best(count, { size }, deadline);
      const passing = bestPassing(buckets, test, scope);
      if (passing.length < scope.size && buckets.length === size) continue;
      yield passing;
      return;
    }
    yield* this.#everyId(test, scope, deadline);
  }

  async *#listed(ids: readonly string[], scope: Scope, deadline: number): Matches {
    const { size, since, admits } = scope;
    if (ids.length > PAGE) {
      const listed = new Set<string>();
      for (const some of chunks(ids, PAGE)) {
        for (const id of some) listed.add(id);
        await nextTurn();
      }
      yield* this.#everyId((id) => listed.has(id), scope, deadline);
      return;
    }
    const only = admits === undefined ? ids : ids.filter(admits);
    if (only.length > 0)
      yield (await this.#counter.best({ filters: [], since, only }, { size }, deadline)).buckets;
  }

  async *#everyId(test: (id: string) => boolean, scope: Scope, deadline: number): Matches {
    for await (const { buckets } of this.#counter.every({ filters: [], since: scope.since }, deadline))
      yield bestPassing(buckets, test, scope);
  }

  async #usualName(item: string, { since }: DateRange, deadline: number): Promise<string | undefined> {
    const { target: index, itemField, dateField } = this.#parts.layout.counting;
    const body = {
      size: VOTERS,
      query: all(term(itemField, item), ...within(dateField, { since })),
      sort: { [dateField]: { order: 'desc', unmapped_type: 'date' } },
      _source: [...NAME_KEYS, 'relateit.content'],
      track_total_hits: false,
    };
    // A hit may hold a whole basket, which is as much to parse as many buckets.
    const { hits } = await this.#parts.multiSearch.search({ index, body, results: 100 * VOTERS }, deadline);
    const vote = new NameVote();
    for (const { _source } of hits.hits) vote.add(namesOfLine(item, _source as Json | undefined));
    return vote.winner;
  }
}

function bestPassing(
  buckets: readonly Bucket[],
  test: (id: string) => boolean,
  { size, admits }: Scope,
): Bucket[] {
  return buckets.filter(({ key }) => test(key) && admits?.(key) !== false).slice(0, size);
}

/** A stored document is either the item's own line, or a main document, which holds the whole basket. */
function namesOfLine(item: string, source: Json = {}): readonly string[] {
  const main = source.relateit as MainFields | undefined;
  if (main?.content === undefined) return namesInSource(source).slice(0, 1);
  const basket = basketOf(main);
  const line = basket.items.find(({ id }) => id === item);
  return line === undefined ? [] : lineNames(basket, line);
}

/** Capitals that `toUpperCase` does not lead back to. A sigma's small form depends on its place in the word. */
const OTHER_CAPITALS: Readonly<Record<string, string>> = {
  i: '\u0130',
  k: '\u212a',
  å: '\u212b',
  ω: '\u2126',
  θ: '\u03f4',
  ß: '\u1e9e',
  ǆ: 'ǅ',
  ǉ: 'ǈ',
  ǌ: 'ǋ',
  ǳ: 'ǲ',
};

/** A Lucene regular expression for at least the ids that start with the prefix once they are in lower case. */
function anyCase(prefix: string): string {
  let pattern = '';
  for (const letter of [...prefix].slice(0, PATTERN_LETTERS)) {
    const capital = letter.toUpperCase();
    // No short form holds, so the pattern ends here: İ is two letters in lower case, and ᾀ two as a capital.
    if (letter === '\u0307' || ([...capital].length > 1 && letter !== 'ß')) break;
    const forms = new Set([letter, ...(letter === 'ß' ? '' : capital), ...(OTHER_CAPITALS[letter] ?? '')]);
    pattern += `[${[...forms].map((form) => (/[\p{L}\p{N}]/u.test(form) ? form : `\\${form}`)).join('')}]`;
  }
  return `${pattern}.*`;
}
