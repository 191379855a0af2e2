import type { Result } from '../query/query.ts';

type Write = (results: readonly Result[]) => string;

/** A cached answer is the same array each time, so the text of a short one is kept for as long as it is. */
export function writtenOnce(write: Write): Write {
  const texts = new WeakMap<readonly Result[], string>();
  return (results) => {
    const known = texts.get(results);
    if (known !== undefined) return known;
    const text = write(results);
    // Joined text is a tree of its pieces, which would be walked again for every reply.
    if (results.length <= 10 && results[0]?.source === undefined)
      texts.set(results, Buffer.from(text).toString());
    return text;
  };
}
