// The journal's SQLite schema. Users keep these files, so a change here needs a new version and a migration.
import { crc32 } from 'node:zlib';

export const FORMAT_VERSION = 1;

/** "RLIT", in the header of the SQLite file. */
export const APPLICATION_ID = 0x524c4954;

export type StoreKind = 'embedded' | 'opensearch';

// AUTOINCREMENT, so that a sequence number is never given twice even after the journal has been emptied.
export const SCHEMA = `
  PRAGMA auto_vacuum = INCREMENTAL;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE identity (id TEXT NOT NULL, store TEXT NOT NULL, unscrubbed INTEGER NOT NULL DEFAULT 0);
  CREATE TABLE changes (
    seq INTEGER PRIMARY KEY AUTOINCREMENT, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL);
  CREATE TABLE set_aside (
    seq INTEGER PRIMARY KEY, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL, reason TEXT NOT NULL);
  CREATE TABLE documents (
    seq INTEGER PRIMARY KEY, item TEXT NOT NULL UNIQUE, crc INTEGER NOT NULL, body TEXT NOT NULL);
`;

export const TABLES = ['changes', 'set_aside', 'documents'] as const;
export type JournalTable = (typeof TABLES)[number];

/** SQLite checks its own structure but not what a row says, so each row carries this. */
export function checksum(body: string | Buffer): number {
  return crc32(body);
}
