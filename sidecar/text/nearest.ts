import { closest, distance } from 'fastest-levenshtein';

/** The known name that a mistyped or shortened one is most like, by Levenshtein distance and whatever its case. */
export function nearest(typed: string, known: readonly string[]): string {
  const sought = typed.slice(0, 200).toLowerCase();
  const folded = known.map((name) => name.toLowerCase());
  const containing = folded.filter((name) => name.includes(sought));
  return known[folded.indexOf(closest(sought, containing.length > 0 ? containing : folded))] as string;
}

/** Whether the typed name is a part of the known one, or differs from it in at most a quarter of its characters. */
export function isNear(typed: string, known: string): boolean {
  const [sought, name] = [typed.toLowerCase(), known.toLowerCase()];
  return name.includes(sought) || distance(sought, name) <= name.length / 4;
}
