// Decides what to say about a key that names no setting. Relateit was started with Java's -D arguments, so a command
// line that is carried over also holds keys for the JVM, Tomcat and Log4j, which are no mistake and need no hint.
import { isNear, nearest } from '../text/nearest.ts';
import type { Assignment } from './sources.ts';
import { PREFIX } from './table.ts';

const JAVA_PROPERTY =
  /^((javax?|jdk|sun|com|org|io|file|user|networkaddress|https?|catalina|tomcat|jetty|es|logback|disruptor)\.|log4j|asynclogger)/i;

/** @param known every key, since one of ours that lacks its prefix, such as `es.client.type`, can look like Java's */
export function isForJava(key: string, known: readonly string[]): boolean {
  return JAVA_PROPERTY.test(key) && !known.includes(PREFIX + key);
}

/** @param known every key, spelled as it would be in the assignment's source */
export function unknownKeyWarning({ key, source }: Assignment, known: readonly string[]): string {
  const warning = `The setting ${key} in ${source} is not known, and was ignored.`;
  if (/^related/i.test(key)) return `${warning} Did you mean ${nearest(key, known)}?`;
  // The prefix may be missing or mistyped. If the key is still like none of ours, a hint would only mislead.
  const unprefixed = known.map((one) => one.slice(PREFIX.length));
  const meant = [PREFIX + nearest(key, unprefixed), nearest(key, known)].find(
    (one) => isNear(key, one) || isNear(key, one.slice(PREFIX.length)),
  );
  return meant === undefined
    ? `${warning} Every setting starts with "${PREFIX}".`
    : `${warning} Did you mean ${meant}?`;
}
