// Says which baskets are past the retention, without trusting the clock. Leaving a basket out of the answers can be
// undone, so that goes by the time at the start. Removing it can't, so that goes by the time that the sidecar has seen
// pass, which the journal keeps across restarts. To a sidecar, a long stop looks the same as a clock that has jumped.
import type { Logger } from 'pino';
import type { KnownTime } from '../journal/times.ts';
import type { DateRange } from '../query/query.ts';
import { keyOf, type Settings } from '../settings/table.ts';

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

/** How often a store saves `Retention.timeSeen`. */
export const KEEP_TIME_MS = 300_000;

/** A step of the clock up to this is followed at once. It covers a restart, also after a crash. */
const MAX_STEP_MS = 3 * KEEP_TIME_MS;

/** It moves a whole UTC day at a time, as dated indices do. */
export function cutoffAt(time: number, days: number): number {
  return (Math.floor(time / DAY_MS) - days) * DAY_MS;
}

interface RetentionParts {
  readonly settings: Pick<Settings, 'retentionDays' | 'retentionTrustsClock'>;
  readonly log: Logger;
  /** Nothing is removed until it has been checked. */
  readonly clock: { now(): number; readonly hasBeenChecked: boolean };
  readonly lastKnown: KnownTime | undefined;
}

export class Retention {
  readonly #parts: RetentionParts;
  #times: { readonly counting: SteadyTime; removing: SteadyTime } | undefined;
  readonly #startedAt = performance.now();
  #doubts = false;

  constructor(parts: RetentionParts) {
    this.#parts = parts;
    this.#read();
  }

  /** Baskets dated before this don't count. */
  get countsFrom(): number | undefined {
    return this.#cutoff('counting');
  }

  /** Baskets dated before this may be removed. It is never later than `countsFrom`. */
  get removesBefore(): number | undefined {
    return this.#parts.clock.hasBeenChecked ? this.#cutoff('removing') : undefined;
  }

  /** What to keep for the next start. */
  get timeSeen(): KnownTime {
    return { time: Math.round(this.#read().removing), isProven: this.#isProven };
  }

  /** The date for a basket that has none. If a clock that is behind gave it, the basket would expire too early. */
  now(): number {
    return Math.round(Math.max(...Object.values(this.#read())));
  }

  /** Narrows a search to the baskets that count. */
  narrow<Ranged extends DateRange>(search: Ranged): Ranged {
    const cutoff = this.countsFrom;
    return cutoff === undefined ? search : { ...search, since: Math.max(cutoff, search.since ?? cutoff) };
  }

  /** @param what such as "3 baskets" */
  logRemoval(what: string, cutoff: number): void {
    const { log, settings } = this.#parts;
    const day = new Date(cutoff).toISOString().slice(0, 10);
    log.info(
      `Removed ${what} dated before ${day}, as ${keyOf('retentionDays')} is ${settings.retentionDays}.`,
    );
  }

  /** Until the sidecar has run for an hour, its own time may come from a clock that was ahead at its first start. */
  get #isProven(): boolean {
    return this.#parts.lastKnown?.isProven === true || performance.now() - this.#startedAt > HOUR_MS;
  }

  #cutoff(purpose: 'counting' | 'removing'): number | undefined {
    const days = this.#parts.settings.retentionDays;
    if (days === undefined) return undefined;
    const { clock, counting, removing } = this.#read();
    const time = Math.min(clock, purpose === 'removing' ? removing : Math.max(counting, removing));
    return cutoffAt(time, days);
  }

  #read(): { clock: number; counting: number; removing: number } {
    const { settings, lastKnown, log } = this.#parts;
    const clock = this.#parts.clock.now();
    if (
      settings.retentionDays === undefined ||
      settings.retentionTrustsClock ||
      !this.#parts.clock.hasBeenChecked
    )
      return { clock, counting: clock, removing: clock };
    this.#times ??= { counting: new SteadyTime(clock), removing: new SteadyTime(lastKnown?.time ?? clock) };
    if (!this.#isProven && this.#times.removing.beside(clock) > clock)
      this.#times.removing = new SteadyTime(clock);
    const [counting, removing] = [this.#times.counting.beside(clock), this.#times.removing.beside(clock)];
    const expected = removing === clock ? Math.max(clock, counting) : removing;
    const doubts = expected !== clock;
    if (doubts && !this.#doubts) log.warn(doubtOf(clock, expected));
    if (!doubts && this.#doubts) log.info('The retention agrees with the clock again.');
    this.#doubts = doubts;
    return { clock, counting, removing };
  }
}

function doubtOf(clock: number, seen: number): string {
  const [said, expected] = [clock, seen].map((time) => new Date(time).toISOString());
  const effect =
    clock > seen
      ? `It has jumped, or the sidecar was stopped. In case it is wrong, baskets are removed late until the sidecar has caught up with it. If it is right, ${keyOf('retentionTrustsClock')} ends the wait.`
      : 'For up to a day, baskets that have no date get the later time.';
  return `The clock says ${said}, where the retention expected ${expected}. ${effect}`;
}

/**
 * A time that runs on the monotonic clock, and follows a jump of another clock only once that has lasted. After an
 * hour it catches up with one that is ahead at double speed, so a wrong clock can bring a removal forward by no more
 * than the time for which it has been wrong. After a day it goes back to one that is behind.
 */
class SteadyTime {
  #time: number;
  #readAt = performance.now();
  #apartMs = 0;

  constructor(time: number) {
    this.#time = time;
  }

  beside(clock: number): number {
    const elapsed = performance.now() - this.#readAt;
    this.#readAt += elapsed;
    this.#time += elapsed;
    const gap = clock - this.#time;
    if (Math.abs(gap) <= MAX_STEP_MS || (gap < 0 && this.#apartMs > DAY_MS)) {
      this.#time = clock;
      this.#apartMs = 0;
      return clock;
    }
    if (gap > 0 && this.#apartMs > HOUR_MS) this.#time += Math.min(gap, elapsed);
    this.#apartMs += elapsed;
    return this.#time;
  }
}
