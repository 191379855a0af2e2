import type { Database, Statement } from 'better-sqlite3';
import type { ClockReading } from './clock.ts';
import { JournalCopy, removeDraft } from './copy.ts';
import { connect, draftOf, openFolder, replaceByDraft } from './folder.ts';
import { checksum, type JournalTable, MIGRATIONS, RETURN_TO_1, type StoreKind, tablesOf } from './schema.ts';
import { type KnownTime, RowTimes, type Run } from './times.ts';

export interface JournalRow {
  readonly seq: number;
  readonly body: string;
  readonly at: number;
  readonly reason: string;
}

export interface JournalState {
  readonly runs: readonly Run[];
  readonly size: number;
  readonly setAside: number;
  readonly lastKnown: KnownTime | undefined;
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

/** A change is a JSON array that starts with its kind. */
const IS_OF_KINDS = `substr(body, 3, instr(body, '",') - 3) IN (SELECT value FROM json_each(@kinds))`;

/** The journal's SQL. Every call blocks on the disk, so only the journal's thread makes one. */
export class Tables {
  readonly #file: string;
  /** Absent from when a scrub has replaced the file until the next use. */
  #connection: Database | undefined;
  readonly #lock: Database;
  readonly #statements = new Map<string, Statement>();
  readonly #times: RowTimes;
  readonly #isOutbox: boolean;
  /** What this start has written already, each with the first row that needed it. */
  #saved = { run: false, provisional: false };
  /** The scrub that is under way. What is erased during it may already be in its copy. */
  #scrub: { readonly copy: JournalCopy; erasedSince: boolean } | undefined;

  constructor(folder: string, store: StoreKind) {
    const { database, lock } = openFolder(folder, store);
    this.#connection = database;
    this.#file = database.name;
    this.#lock = lock;
    this.#sql('UPDATE identity SET store = @store WHERE store != @store').run({ store });
    this.#times = new RowTimes((text) => this.#sql(text));
    this.#isOutbox = store === 'opensearch';
  }

  /** If opening fails, as on a full disk, the next call tries again. */
  get #database(): Database {
    this.#connection ??= connect(this.#file);
    return this.#connection;
  }

  describe(): JournalState {
    const count = (table: string): number =>
      this.#sql(`SELECT count(*) FROM ${table}`).pluck().get() as number;
    return {
      runs: this.#times.runs(),
      size: count('changes'),
      setAside: count('set_aside'),
      lastKnown: this.#times.lastKnown(),
    };
  }

  /**
   * One commit. The rows get consecutive sequence numbers; this returns the first.
   * @param format the oldest format that can hold them
   */
  append(bodies: readonly string[], clock: ClockReading, format: number): number {
    const insert = this.#sql('INSERT INTO changes (at, crc, body) VALUES (?, ?, ?)');
    const firstSeq = this.#commit(() => {
      this.#migrateTo(this.#isOutbox ? 3 : format);
      let last = 0;
      for (const body of bodies) last = Number(insert.run(clock.time, checksum(body), body).lastInsertRowid);
      const first = last - bodies.length + 1;
      if (this.#isOutbox && !this.#saved.run) this.#times.saveRun();
      if (this.#isOutbox && clock.isProvisional && !this.#saved.provisional)
        this.#times.markProvisional(first, clock);
      return first;
    });
    this.#saved = { run: true, provisional: clock.isProvisional };
    return firstSeq;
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
    this.#scrub ??= { copy: new JournalCopy(this.#database, draftOf(this.#file)), erasedSince: false };
    const { copy, erasedSince } = this.#scrub;
    try {
      if (!copy.step()) return false;
      this.#database.exec(`UPDATE copy.identity SET unscrubbed = ${Number(erasedSince)}`);
      copy.detach();
      this.#disconnect();
      replaceByDraft(this.#file);
    } catch (error) {
      this.#abandonScrub();
      throw error;
    }
    this.#scrub = undefined;
    return true;
  }

  correctTimes(clock: ClockReading, maxSkewMs: number): void {
    this.#commit(() => this.#times.correct(clock, maxSkewMs));
    this.#saved.provisional = false;
  }

  keepTime(known: KnownTime): void {
    this.#commit(() => this.#times.keep(known));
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
    this.#disconnect();
    this.#lock.close();
  }

  #abandonScrub(): void {
    const copy = this.#scrub?.copy;
    if (copy === undefined) return;
    this.#scrub = undefined;
    if (this.#connection) copy.detach();
    removeDraft(copy.file);
  }

  #disconnect(): void {
    this.#statements.clear();
    this.#connection?.close();
    this.#connection = undefined;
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
