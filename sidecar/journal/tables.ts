import { randomUUID } from 'node:crypto';
import type { Database, Statement } from 'better-sqlite3';
import { JournalCopy, removeDraft } from './copy.ts';
import { connect, draftOf, openFolder, replaceByDraft } from './folder.ts';
import {
  CLOCK_TABLE,
  checksum,
  type JournalTable,
  MIGRATIONS,
  RETURN_TO_1,
  type StoreKind,
  tablesOf,
} from './schema.ts';

export interface JournalRow {
  readonly seq: number;
  readonly body: string;
  readonly at: number;
  readonly reason: string;
}

/** One start of a sidecar, with the first sequence number that it gives. */
export interface Run {
  readonly firstSeq: number;
  readonly id: string;
}

export interface JournalState {
  /** In order, with this start last. The rows from before format 3 count as one run, under the journal's own id. */
  readonly runs: readonly Run[];
  readonly size: number;
  readonly setAside: number;
  /** The time that was last kept, or else that of the last change. */
  readonly lastKnownTime: number | undefined;
}

export interface RowRange {
  /** Rows with a higher sequence number. */
  readonly after: number;
  readonly count: number;
  /** The page ends with the row that reaches this size. */
  readonly bytes: number;
  /** Only changes of these kinds. */
  readonly kinds?: readonly string[];
}

export interface RowRevision {
  readonly remove: readonly number[];
  readonly rewrite: readonly (readonly [seq: number, body: string])[];
  readonly documents: readonly (readonly [item: string, body: string | undefined])[];
  readonly records: readonly (readonly [key: string, body: string | undefined])[];
  readonly erases: boolean;
  /** The oldest format that can hold what this writes. */
  readonly format: number;
}

interface Retiming {
  readonly firstSeq: number;
  readonly byMs: number;
  readonly now: number;
  readonly horizon: number;
}

/** A change is a JSON array that starts with its kind. */
const IS_OF_KINDS = `substr(body, 3, instr(body, '",') - 3) IN (SELECT value FROM json_each(@kinds))`;

/** The journal's SQL. Every call blocks on the disk, so only the journal's thread makes one. */
export class Tables {
  #database: Database;
  readonly #lock: Database;
  readonly #statements = new Map<string, Statement>();
  readonly #run: Run;
  /** Only a cluster compares the changes of different runs. It is saved with the run's first row. */
  #mustSaveRun: boolean;
  /** The scrub that is under way. What is erased during it may already be in its copy. */
  #scrub: { readonly copy: JournalCopy; erasedSince: boolean } | undefined;

  constructor(folder: string, store: StoreKind) {
    const { database, lock } = openFolder(folder, store);
    this.#database = database;
    this.#lock = lock;
    this.#sql('UPDATE identity SET store = @store WHERE store != @store').run({ store });
    const lastSeq = this.#sql("SELECT seq FROM sqlite_sequence WHERE name = 'changes'").pluck().get() ?? 0;
    this.#run = { firstSeq: Number(lastSeq) + 1, id: randomUUID() };
    this.#mustSaveRun = store === 'opensearch';
  }

  describe(): JournalState {
    const one = <Value>(query: string): Value => this.#sql(query).pluck().get() as Value;
    const saved =
      this.#format() < 3 ? [] : this.#sql('SELECT first_seq AS firstSeq, id FROM runs ORDER BY 1').all();
    const hasClock = one("SELECT 1 FROM sqlite_schema WHERE name = 'clock'");
    return {
      runs: [{ firstSeq: 0, id: one('SELECT id FROM identity') }, ...(saved as Run[]), this.#run],
      size: one('SELECT count(*) FROM changes'),
      setAside: one('SELECT count(*) FROM set_aside'),
      lastKnownTime: one(
        hasClock ? 'SELECT time FROM clock' : 'SELECT at FROM changes ORDER BY seq DESC LIMIT 1',
      ),
    };
  }

  /**
   * One commit. The rows get consecutive sequence numbers; this returns the first.
   * @param format the oldest format that can hold them
   */
  append(bodies: readonly string[], at: number, format: number): number {
    const insert = this.#sql('INSERT INTO changes (at, crc, body) VALUES (?, ?, ?)');
    const first = this.#commit(() => {
      this.#migrateTo(format);
      let last = 0;
      for (const body of bodies) last = Number(insert.run(at, checksum(body), body).lastInsertRowid);
      if (this.#mustSaveRun) this.#saveRun();
      return last - bodies.length + 1;
    });
    this.#mustSaveRun = false;
    return first;
  }

  /** An `append` that reads records too. A failure then leaves nothing written. */
  readAndAppend(
    keys: readonly string[],
    ...append: Parameters<Tables['append']>
  ): [records: Map<string, string>, firstSeq: number] {
    return [this.records(keys), this.append(...append)];
  }

  /** By key, the JSON of those that exist. */
  records(keys: readonly string[]): Map<string, string> {
    if (keys.length === 0 || this.#format() < 2) return new Map();
    const select = this.#sql('SELECT body FROM watermarks WHERE key IN (SELECT value FROM json_each(?))');
    return new Map((select.pluck().all(JSON.stringify(keys)) as string[]).map((body) => JSON.parse(body)));
  }

  read(table: JournalTable, page: RowRange): JournalRow[] {
    if (!tablesOf(this.#format()).includes(table)) return [];
    const rows: JournalRow[] = [];
    let bytes = 0;
    const wanted = page.kinds ? `seq > @after AND ${IS_OF_KINDS}` : 'seq > @after';
    const select = this.#sql(`SELECT * FROM ${table} WHERE ${wanted} ORDER BY seq LIMIT @count`);
    for (const row of select.iterate({
      ...page,
      kinds: JSON.stringify(page.kinds),
    }) as Iterable<JournalRow>) {
      rows.push(row);
      bytes += row.body.length;
      if (bytes >= page.bytes) break;
    }
    return rows;
  }

  /** One commit, which also shrinks the file. Returns how many rows were removed from each table. */
  revise(revision: RowRevision): { changes: number; setAside: number } {
    const seqs = JSON.stringify(revision.remove);
    if (this.#scrub) this.#scrub.erasedSince ||= revision.erases;
    return this.#commit(() => {
      this.#migrateTo(revision.format);
      for (const [item, body] of revision.documents) this.#keep('documents', 'item', item, body);
      for (const [key, body] of revision.records) this.#keep('watermarks', 'key', key, body);
      const [changes = 0, setAside = 0] = ['changes', 'set_aside'].map((table) => {
        const rewrite = this.#sql(`UPDATE ${table} SET crc = ?, body = ? WHERE seq = ?`);
        for (const [seq, body] of revision.rewrite) rewrite.run(checksum(body), body, seq);
        return this.#sql(`DELETE FROM ${table} WHERE seq IN (SELECT value FROM json_each(?))`).run(seqs)
          .changes;
      });
      if (revision.erases) this.#database.exec('UPDATE identity SET unscrubbed = 1');
      this.#database.exec('PRAGMA incremental_vacuum');
      return { changes, setAside };
    });
  }

  /** Does a slice of writing the file anew, if erased data may be in it. Returns whether that has ended. */
  scrubSome(): boolean {
    if (this.#sql('SELECT unscrubbed FROM identity').pluck().get() === 0) return true;
    if (this.#scrub?.copy.isOutdated) this.#abandonScrub();
    const file = this.#database.name;
    this.#scrub ??= { copy: new JournalCopy(this.#database, draftOf(file)), erasedSince: false };
    const { copy, erasedSince } = this.#scrub;
    try {
      if (!copy.step()) return false;
      this.#database.exec(`UPDATE copy.identity SET unscrubbed = ${Number(erasedSince)}`);
      copy.detach();
      this.#whileClosed(() => replaceByDraft(file));
    } catch (error) {
      this.#abandonScrub();
      throw error;
    }
    this.#scrub = undefined;
    return true;
  }

  /**
   * Moves the times of the changes from `firstSeq` on. An earlier change whose time is past `horizon` was accepted
   * under a wrong clock, and gets the latest time that it can have had.
   */
  retime({ firstSeq, byMs, now, horizon }: Retiming): void {
    this.#commit(() => {
      if (byMs !== 0) this.#sql('UPDATE changes SET at = at + ? WHERE seq >= ?').run(byMs, firstSeq);
      const latest = this.#sql('SELECT at FROM changes WHERE seq = ?').pluck().get(firstSeq) ?? now;
      for (const table of ['changes', 'set_aside'])
        this.#sql(`UPDATE ${table} SET at = ? WHERE seq < ? AND at > ?`).run(latest, firstSeq, horizon);
    });
  }

  keepTime(time: number): void {
    this.#commit(() => {
      this.#database.exec(CLOCK_TABLE);
      this.#sql('REPLACE INTO clock (rowid, time) VALUES (1, ?)').run(time);
    });
  }

  setAside(seq: number, reason: string): number {
    return this.#commit(() => {
      this.#sql('INSERT INTO set_aside SELECT seq, at, crc, body, ? FROM changes WHERE seq = ?').run(
        reason,
        seq,
      );
      return this.#sql('DELETE FROM changes WHERE seq = ?').run(seq).changes;
    });
  }

  requeue(): number {
    return this.#commit(() => {
      this.#database.exec(
        'INSERT INTO changes (seq, at, crc, body) SELECT seq, at, crc, body FROM set_aside',
      );
      return this.#sql('DELETE FROM set_aside').run().changes;
    });
  }

  lowerFormatIfEmpty(): void {
    const format = this.#format();
    if (format === 1 || tablesOf(format).some((table) => this.#sql(`SELECT 1 FROM ${table}`).get())) return;
    this.#commit(() => this.#database.exec(RETURN_TO_1));
  }

  close(): void {
    this.#abandonScrub();
    this.#database.close();
    this.#lock.close();
  }

  #abandonScrub(): void {
    const copy = this.#scrub?.copy;
    if (copy === undefined) return;
    this.#scrub = undefined;
    copy.detach();
    removeDraft(copy.file);
  }

  #whileClosed(work: () => void): void {
    const file = this.#database.name;
    this.#statements.clear();
    this.#database.close();
    try {
      work();
    } finally {
      this.#database = connect(file);
    }
  }

  /** Sets the body of the row with this key. Without a body, the row is removed. */
  #keep(table: JournalTable, keyColumn: string, key: string, body: string | undefined): void {
    if (body === undefined) this.#sql(`DELETE FROM ${table} WHERE ${keyColumn} = ?`).run(key);
    else
      this.#sql(`REPLACE INTO ${table} (${keyColumn}, crc, body) VALUES (?, ?, ?)`).run(
        key,
        checksum(body),
        body,
      );
  }

  #format(): number {
    return this.#sql('SELECT user_version FROM pragma_user_version').pluck().get() as number;
  }

  /** Call it within the commit that needs the format, so that a crash leaves both or neither. */
  #migrateTo(format: number): void {
    if (format === 1) return;
    for (let next = this.#format() + 1; next <= format; next++)
      this.#database.exec(`${MIGRATIONS[next]}; PRAGMA user_version = ${next}`);
  }

  /** It also forgets the runs from before that of the oldest row. */
  #saveRun(): void {
    this.#migrateTo(3);
    this.#sql('REPLACE INTO runs VALUES (@firstSeq, @id)').run(this.#run);
    this.#database.exec(`
      DELETE FROM runs WHERE first_seq < (SELECT max(first_seq) FROM runs WHERE first_seq <= (
        SELECT min(seq) FROM (SELECT min(seq) AS seq FROM changes UNION SELECT min(seq) FROM set_aside)))`);
  }

  #commit<T>(work: () => T): T {
    this.#sql('BEGIN').run();
    try {
      const result = work();
      this.#sql('COMMIT').run();
      return result;
    } catch (error) {
      if (this.#database.inTransaction) this.#sql('ROLLBACK').run();
      throw error;
    }
  }

  #sql(text: string): Statement {
    let statement = this.#statements.get(text);
    if (statement === undefined) {
      statement = this.#database.prepare(text);
      this.#statements.set(text, statement);
    }
    return statement;
  }
}
