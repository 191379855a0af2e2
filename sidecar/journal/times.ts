// What the journal keeps of when its changes were accepted. Only a cluster compares changes by their times and runs.
import { randomUUID } from 'node:crypto';
import type { Statement } from 'better-sqlite3';
import type { ClockReading } from './clock.ts';
import { CLOCK_TABLE } from './schema.ts';

/** One start of a sidecar, with the first sequence number that it gives. */
export interface Run {
  readonly firstSeq: number;
  readonly id: string;
}

/** The time at which a sidecar last ran. */
export interface KnownTime {
  readonly time: number;
  /** Whether a sidecar has gone by that clock for long enough to believe it over one that is behind. */
  readonly isProven: boolean;
}

/** A write must be within the caller's commit. */
export class RowTimes {
  readonly run: Run;
  readonly #sql: (text: string) => Statement;

  constructor(sql: (text: string) => Statement) {
    this.#sql = sql;
    this.run = {
      firstSeq: (this.#one<number>("SELECT seq FROM sqlite_sequence WHERE name = 'changes'") ?? 0) + 1,
      id: randomUUID(),
    };
  }

  /** In order, with this start last. The rows from before format 3 count as one run, under the journal's own id. */
  runs(): Run[] {
    const saved = this.#has('runs')
      ? this.#sql('SELECT first_seq AS firstSeq, id FROM runs ORDER BY 1').all()
      : [];
    return [
      { firstSeq: 0, id: this.#one('SELECT id FROM identity') as string },
      ...(saved as Run[]),
      this.run,
    ];
  }

  /** It also forgets the runs from before that of the oldest row. */
  saveRun(): void {
    this.#sql('REPLACE INTO runs VALUES (@firstSeq, @id)').run(this.run);
    this.#sql(`
      DELETE FROM runs WHERE first_seq < (SELECT max(first_seq) FROM runs WHERE first_seq <= (
        SELECT min(seq) FROM (SELECT min(seq) AS seq FROM changes UNION SELECT min(seq) FROM set_aside)))`).run();
  }

  /** Marks the rows from this one on as timed by a clock that has not been checked, until the next mark or `correct`. */
  markProvisional(firstSeq: number, { boot, bootTime }: ClockReading): void {
    this.#sql('INSERT INTO provisional VALUES (?, ?, ?)').run(firstSeq, boot, bootTime);
  }

  /**
   * Corrects the provisional times, also those of an earlier start since the machine booted. A change that is still
   * further ahead than `maxSkewMs` was accepted under a wrong clock, and gets the latest time that it can have had.
   */
  correct({ time, boot, bootTime }: ClockReading, maxSkewMs: number): void {
    type Mark = { first: number; next: number; boot: string; bootTime: number };
    const select =
      'SELECT first_seq AS first, lead(first_seq, 1, 9e15) OVER (ORDER BY first_seq) AS next, boot, boot_time AS bootTime FROM provisional';
    const marks = this.#has('provisional') ? (this.#sql(select).all() as Mark[]) : [];
    for (const mark of marks) {
      const byMs = bootTime - mark.bootTime;
      // Two readings of one clock differ by a millisecond or two.
      if (mark.boot === boot && Math.abs(byMs) > 2)
        this.#sql('UPDATE changes SET at = at + ? WHERE seq >= ? AND seq < ?').run(
          byMs,
          mark.first,
          mark.next,
        );
    }
    if (marks.length > 0) this.#sql('DELETE FROM provisional').run();
    const next = this.#sql('SELECT at FROM changes WHERE seq >= ? LIMIT 1').pluck().get(this.run.firstSeq);
    for (const table of ['changes', 'set_aside'])
      this.#sql(`UPDATE ${table} SET at = ? WHERE at > ?`).run(
        Math.min(Number(next ?? time), time),
        time + maxSkewMs,
      );
  }

  /** What `keep` last kept, or else the time of the last change. */
  lastKnown(): KnownTime | undefined {
    const query = this.#has('clock')
      ? 'SELECT time, proven FROM clock'
      : 'SELECT at AS time FROM changes ORDER BY seq DESC LIMIT 1';
    const row = this.#sql(query).get() as { time: number; proven?: number } | undefined;
    return row && { time: row.time, isProven: row.proven === 1 };
  }

  keep({ time, isProven }: KnownTime): void {
    this.#sql(CLOCK_TABLE).run();
    this.#sql('REPLACE INTO clock (rowid, time, proven) VALUES (1, ?, ?)').run(time, Number(isProven));
  }

  #has(table: string): boolean {
    return this.#sql('SELECT 1 FROM sqlite_schema WHERE name = ?').get(table) !== undefined;
  }

  #one<Value>(query: string): Value | undefined {
    return this.#sql(query).pluck().get() as Value | undefined;
  }
}
