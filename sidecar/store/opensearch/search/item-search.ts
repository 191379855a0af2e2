import type { DateRange, ItemSearch, Result } from '../../../query/query.ts';
import type { ItemDocuments } from '../documents/item-documents.ts';
import type { Bucket } from './count-request.ts';
import { Candidates } from './ranking.ts';
import { PAGE, type TermCounter } from './term-counter.ts';

/** Keeps the pattern within `index.max_regex_length`. The rest of a prefix is compared here. */
const PATTERN_LETTERS = 64;

export async function searchItems(
  counter: TermCounter,
  documents: ItemDocuments | undefined,
  search: ItemSearch & DateRange,
  deadline: number,
): Promise<Result[]> {
  const { size, since } = search;
  const prefix = search.prefix.toLowerCase();
  const byId = ({ key }: Bucket): boolean => key.toLowerCase().startsWith(prefix);
  const count = { filters: [], since };
  const found = new Map<string, Bucket>();

  const only = prefix === '' ? undefined : anyCase(prefix);
  let { buckets } = await counter.best({ ...count, only }, { size }, deadline);
  if (!buckets.every(byId)) ({ buckets } = await counter.best({ ...count, only }, { size: PAGE }, deadline));
  for (const bucket of buckets.filter(byId)) found.set(bucket.key, bucket);

  for await (const ids of prefix === '' ? [] : (documents?.startingWith(prefix, deadline) ?? [])) {
    for (const bucket of (await counter.best({ ...count, only: ids }, { size }, deadline)).buckets)
      found.set(bucket.key, bucket);
  }
  const candidates = new Candidates();
  candidates.add([...found.values()]);
  return candidates.top(size, []);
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
