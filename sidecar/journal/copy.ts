// Copies an open journal into a new file, a slice at a time, so that writes go on between the slices. Triggers note
// the rows that change meanwhile, and those are copied again. The copy has only live rows, where SQLite's own file
// keeps traces of deleted ones even under `secure_delete`. VACUUM would do the same, but hold every write up.
import { chmodSync, rmSync, statSync } from 'node:fs';
import Sqlite, { type Database } from 'better-sqlite3';

/** A slice ends after this long, or when it has written this many pages, which bounds its fsync. */
const SLICE_MS = 10;
const SLICE_PAGES = 256;
const ROWS_AT_ONCE = 16;

const EVENTS = { INSERT: 'new', UPDATE: 'new', DELETE: 'old' };

export class JournalCopy {
  readonly file: string;
  readonly #database: Database;
  readonly #schemaVersion: unknown;
  readonly #tables: { name: string; sql: string }[];
  #work: Iterator<void> | undefined;

  constructor(database: Database, file: string) {
    this.file = file;
    this.#database = database;
    this.#schemaVersion = this.#pragma('main.schema_version');
    this.#tables = database
      .prepare("SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
      .all() as { name: string; sql: string }[];
  }

  /** Whether the journal has gained or lost a table, so that this copy is of no use. */
  get isOutdated(): boolean {
    return this.#pragma('main.schema_version') !== this.#schemaVersion;
  }

  /** Copies a slice and syncs it. Returns whether the copy now equals the journal. */
  step(): boolean {
    this.#work ??= this.#begin();
    const work = this.#work;
    const until = performance.now() + SLICE_MS;
    const enough = Number(this.#pragma('copy.page_count')) + SLICE_PAGES;
    return this.#database.transaction(() => {
      do {
        if (work.next().done) return true;
      } while (performance.now() < until && Number(this.#pragma('copy.page_count')) < enough);
      return false;
    })();
  }

  /** Stops following the journal, and leaves the file. */
  detach(): void {
    for (const { name } of this.#tables)
      for (const event of Object.keys(EVENTS))
        this.#database.exec(`DROP TRIGGER IF EXISTS temp.${name}_${event}`);
    this.#database.exec('DROP TABLE IF EXISTS temp.changed');
    if (this.#database.prepare("SELECT 1 FROM pragma_database_list WHERE name = 'copy'").get())
      this.#database.exec('DETACH copy');
  }

  #begin(): Iterator<void> {
    const database = this.#database;
    removeDraft(this.file);
    const empty = new Sqlite(this.file);
    try {
      chmodSync(this.file, statSync(database.name).mode);
      empty.exec(`
        PRAGMA auto_vacuum = INCREMENTAL; BEGIN;
        PRAGMA application_id = ${this.#pragma('main.application_id')};
        PRAGMA user_version = ${this.#pragma('main.user_version')};
        ${this.#tables.map(({ sql }) => sql).join(';')}; COMMIT`);
    } finally {
      empty.close();
    }
    database.prepare('ATTACH ? AS copy').run(this.file);
    // Without recursive triggers, the row that a REPLACE takes out would go unnoticed.
    database.exec(`
      PRAGMA copy.journal_mode = MEMORY; PRAGMA copy.synchronous = FULL; PRAGMA copy.cache_size = -2048;
      PRAGMA recursive_triggers = ON; CREATE TEMP TABLE changed (name TEXT NOT NULL, id INTEGER NOT NULL)`);
    for (const { name } of this.#tables) {
      for (const [event, row] of Object.entries(EVENTS)) {
        database.exec(`
          CREATE TEMP TRIGGER ${name}_${event} AFTER ${event} ON main.${name}
          BEGIN INSERT INTO changed VALUES ('${name}', ${row}.rowid); END`);
      }
    }
    return this.#copyAll();
  }

  /** It pauses after every few rows. */
  *#copyAll(): Iterator<void> {
    const database = this.#database;
    const copiers = new Map(this.#tables.map(({ name }) => [name, this.#copierOf(name)]));
    for (const [name, copyRange] of copiers) {
      const endAfter = database
        .prepare(
          `SELECT max(id) FROM (SELECT rowid AS id FROM main.${name} WHERE rowid > ? ORDER BY 1 LIMIT ${ROWS_AT_ONCE})`,
        )
        .pluck();
      for (let after = 0; ; ) {
        const end = endAfter.get(after) as number | null;
        if (end === null) break;
        copyRange(after + 1, end);
        after = end;
        yield;
      }
    }
    const takeChanged = database.prepare<[], { name: string; id: number }>(
      `DELETE FROM changed WHERE rowid IN (SELECT rowid FROM changed LIMIT ${ROWS_AT_ONCE}) RETURNING name, id`,
    );
    for (let rows = takeChanged.all(); rows.length > 0; rows = takeChanged.all()) {
      for (const { name, id } of rows) copiers.get(name)?.(id, id);
      yield;
    }
    database.exec(
      'DELETE FROM copy.sqlite_sequence; INSERT INTO copy.sqlite_sequence SELECT * FROM main.sqlite_sequence',
    );
  }

  /** Gives a function that makes a range of the copy's rows equal to the journal's. */
  #copierOf(table: string): (first: number, last: number) => void {
    const database = this.#database;
    const columns = database
      .prepare('SELECT group_concat(name) FROM pragma_table_info(?)')
      .pluck()
      .get(table);
    const range = 'WHERE rowid BETWEEN ? AND ?';
    const clear = database.prepare(`DELETE FROM copy.${table} ${range}`);
    const fill = database.prepare(
      `REPLACE INTO copy.${table} (rowid, ${columns}) SELECT rowid, ${columns} FROM main.${table} ${range}`,
    );
    return (first, last) => {
      clear.run(first, last);
      fill.run(first, last);
    };
  }

  #pragma(name: string): unknown {
    return this.#database.pragma(name, { simple: true });
  }
}

export function removeDraft(draft: string): void {
  for (const file of [draft, `${draft}-journal`]) rmSync(file, { force: true });
}
