// The journal's SQLite schema. Users keep these files, so a change here needs a new version and a migration.
import { crc32 } from 'node:zlib';

/**
 * The newest format. Format 2 adds the rows of products, rows with an `asOf`, and the table of records, `watermarks`. Format 3
 * adds the tables of runs and of provisional times, and further kinds of row. A journal stays in its format until it first needs a newer one, so
 * that until then an older release can still open it.
 */
export const FORMAT_VERSION = 3;

/** "RLIT", in the header of the SQLite file. */
export const APPLICATION_ID = 0x524c4954;

export type StoreKind = 'embedded' | 'opensearch';

// AUTOINCREMENT, so that a sequence number is never given twice even after the journal has been emptied.
export const SCHEMA = `
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = 1;
  CREATE TABLE identity (id TEXT NOT NULL, store TEXT NOT NULL, unscrubbed INTEGER NOT NULL DEFAULT 0);
  CREATE TABLE changes (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL);
  CREATE TABLE set_aside (
    seq INTEGER PRIMARY KEY, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL, reason TEXT NOT NULL);
  CREATE TABLE documents (
    seq INTEGER PRIMARY KEY, item TEXT NOT NULL UNIQUE, crc INTEGER NOT NULL, body TEXT NOT NULL);
`;

/** By format, what leads to it from the one before. */
export const MIGRATIONS: Readonly<Record<number, string>> = {
  2: `CREATE TABLE watermarks (
    seq INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, crc INTEGER NOT NULL, body TEXT NOT NULL)`,
  3: `CREATE TABLE runs (first_seq INTEGER PRIMARY KEY, id TEXT NOT NULL);
    CREATE TABLE provisional (first_seq INTEGER PRIMARY KEY, boot TEXT NOT NULL, boot_time INTEGER NOT NULL)`,
};

/** It belongs to no format, since a release that does not know it loses nothing by leaving it alone. */
export const CLOCK_TABLE =
  'CREATE TABLE IF NOT EXISTS clock (time INTEGER NOT NULL, proven INTEGER NOT NULL)';

export const RETURN_TO_1 =
  'PRAGMA user_version = 1; DROP TABLE watermarks; DROP TABLE IF EXISTS runs; DROP TABLE IF EXISTS provisional';

export type JournalTable = 'changes' | 'set_aside' | 'documents' | 'watermarks';

export function tablesOf(version: number): JournalTable[] {
  const tables: JournalTable[] = ['changes', 'set_aside', 'documents'];
  return version < 2 ? tables : [...tables, 'watermarks'];
}

/** SQLite checks its own structure but not what a row says, so each row carries this. */
export function checksum(body: string | Buffer): number {
  return crc32(body);
}
