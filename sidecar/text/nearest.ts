import { closest } from 'fastest-levenshtein';

/** The known name that a mistyped one is most like, whatever its case. */
export function nearest(typed: string, known: readonly string[]): string {
  const folded = known.map((name) => name.toLowerCase());
  return known[folded.indexOf(closest(typed.slice(0, 200).toLowerCase(), folded))] as string;
}
