import type { Result } from '../query/query.ts';

type Write = (results: readonly Result[]) => string;

/**
 * Memoizes the JSON of short answers. A store gives the same array for as long as an answer is cached, so the array
 * is the key, held weakly. Without this a cached search costs about 8% more.
 */
export function memoizeJson(write: Write): Write {
  const texts = new WeakMap<readonly Result[], string>();
  return (results) => {
    const known = texts.get(results);
    if (known !== undefined) return known;
    const text = write(results);
    // V8 keeps joined strings as a tree, which it would walk for every reply. The round trip makes one flat string.
    if (results.length <= 10 && results[0]?.source === undefined)
      texts.set(results, Buffer.from(text).toString());
    return text;
  };
}
