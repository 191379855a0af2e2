import { closest } from 'fastest-levenshtein';

/** The known name that a mistyped or shortened one is most like, whatever its case. */
export function nearest(typed: string, known: readonly string[]): string {
  const sought = typed.slice(0, 200).toLowerCase();
  const folded = known.map((name) => name.toLowerCase());
  const containing = folded.filter((name) => name.includes(sought));
  return known[folded.indexOf(closest(sought, containing.length > 0 ? containing : folded))] as string;
}
