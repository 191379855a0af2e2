import type { Database, Statement } from 'better-sqlite3';
import { openFolder } from './folder.ts';
import { checksum, type JournalTable, type StoreKind } from './schema.ts';

export interface JournalRow {
  readonly seq: number;
  readonly body: string;
  readonly at: number;
  readonly reason: string;
}

export interface RowRange {
  /** Rows with a higher sequence number. */
  readonly after: number;
  readonly count: number;
  /** The page ends with the row that reaches this size. */
  readonly bytes: number;
}

export interface RowRevision {
  readonly remove: readonly number[];
  readonly rewrite: readonly (readonly [seq: number, body: string])[];
  readonly documents: readonly (readonly [item: string, body: string | undefined])[];
  readonly erases: boolean;
}

/** The journal's SQL. Every call blocks on the disk, so only the journal's thread makes one. */
export class Tables {
  readonly #database: Database;
  readonly #lock: Database;
  readonly #statements = new Map<string, Statement>();

  constructor(folder: string, store: StoreKind) {
    const { database, lock } = openFolder(folder, store);
    this.#database = database;
    this.#lock = lock;
    this.#sql('UPDATE identity SET store = @store WHERE store != @store').run({ store });
  }

  describe(): { id: string; size: number; setAside: number; latest: number } {
    return this.#sql(`
      SELECT id, (SELECT count(*) FROM changes) AS size, (SELECT count(*) FROM set_aside) AS setAside,
        coalesce((SELECT at FROM changes ORDER BY seq DESC LIMIT 1), 0) AS latest
      FROM identity`).get() as ReturnType<Tables['describe']>;
  }

  /** One commit. The rows get consecutive sequence numbers; this returns the first. */
  append(bodies: readonly string[], at: number): number {
    const insert = this.#sql('INSERT INTO changes (at, crc, body) VALUES (?, ?, ?)');
    return this.#commit(() => {
      let last = 0;
      for (const body of bodies) last = Number(insert.run(at, checksum(body), body).lastInsertRowid);
      return last - bodies.length + 1;
    });
  }

  read(table: JournalTable, page: RowRange): JournalRow[] {
    const rows: JournalRow[] = [];
    let bytes = 0;
    const select = this.#sql(`SELECT * FROM ${table} WHERE seq > ? ORDER BY seq LIMIT ?`);
    for (const row of select.iterate(page.after, page.count) as Iterable<JournalRow>) {
      rows.push(row);
      bytes += row.body.length;
      if (bytes >= page.bytes) break;
    }
    return rows;
  }

  /** One commit, which also shrinks the file. Returns how many rows were removed from each table. */
  revise(revision: RowRevision): { changes: number; setAside: number } {
    const seqs = JSON.stringify(revision.remove);
    return this.#commit(() => {
      for (const [item, body] of revision.documents) {
        if (body === undefined) this.#sql('DELETE FROM documents WHERE item = ?').run(item);
        else
          this.#sql('REPLACE INTO documents (item, crc, body) VALUES (?, ?, ?)').run(
            item,
            checksum(body),
            body,
          );
      }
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

  /** Even `secure_delete` leaves stale copies of rows that moved between pages, so the file is written anew. */
  scrub(): void {
    if (this.#sql('SELECT unscrubbed FROM identity').pluck().get() === 0) return;
    this.#database.exec('VACUUM; PRAGMA wal_checkpoint(TRUNCATE); UPDATE identity SET unscrubbed = 0');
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

  close(): void {
    this.#database.close();
    this.#lock.close();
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
