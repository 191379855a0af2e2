// Opens a data folder safely: it takes the lock, creates the journal if there is none, and checks all of it before
// the first write. A journal that is damaged, newer or another store's is refused and left exactly as it was.
import { randomUUID } from 'node:crypto';
import {
  close,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import Sqlite, { type Database } from 'better-sqlite3';
import { removeDraft } from './copy.ts';
import { JournalRefusedError } from './errors.ts';
import { APPLICATION_ID, checksum, FORMAT_VERSION, SCHEMA, type StoreKind, tablesOf } from './schema.ts';

export interface OpenFolder {
  readonly database: Database;
  readonly lock: Database;
}

/** Takes the folder for this process and opens its journal, which is not written until it has proved whole. */
export function openFolder(folder: string, store: StoreKind): OpenFolder {
  const file = join(folder, 'journal.sqlite');
  let lock: Database | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    lock = takeLock(folder);
    if (!existsSync(file)) create(file, store);
    const database = openVerified(file, store);
    removeDraft(draftOf(file));
    return { database, lock };
  } catch (error) {
    lock?.close();
    if (error instanceof JournalRefusedError) throw error;
    const { code = '', message } = error as NodeJS.ErrnoException;
    if (code === 'SQLITE_BUSY') {
      throw new JournalRefusedError(
        `Another process is using the data folder ${folder}. Stop it, or choose another folder with --data.`,
      );
    }
    if (/^SQLITE_(CORRUPT|NOTADB|ERROR)/.test(code)) throw damaged(file, message);
    if (code === 'ERR_DLOPEN_FAILED' || message.includes('bindings file')) {
      // "npm rebuild" would act on the user's current folder, and report success having done nothing.
      const home = dirname(createRequire(import.meta.url).resolve('better-sqlite3/package.json'));
      throw new JournalRefusedError(
        "SQLite's native module is missing or was built for another Node; npm may have skipped its install script. " +
          `To fetch or compile it, run: npm run install --prefix "${home}"`,
      );
    }
    throw new JournalRefusedError(`The data folder ${folder} can't be used: ${message}`);
  }
}

/** The system drops SQLite's file lock with the process, so a crash leaves no stale lock behind. */
function takeLock(folder: string): Database {
  const lock = new Sqlite(join(folder, 'lock'), { timeout: 0 });
  try {
    return lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    throw error;
  }
}

/** Builds the journal under another name and renames it, so that a crash never leaves a half-made one. */
function create(file: string, store: StoreKind): void {
  if (existsSync(`${file}-wal`)) throw damaged(file, 'it is missing, though its write-ahead log is there');
  const draft = `${file}.new`;
  removeDraft(draft);
  const database = new Sqlite(draft);
  try {
    database.exec(SCHEMA).prepare('INSERT INTO identity (id, store) VALUES (?, ?)').run(randomUUID(), store);
  } finally {
    database.close();
  }
  renameSync(draft, file);
  syncFolder(dirname(file));
  syncFolder(dirname(dirname(file)));
}

/** Where a copy is made that is to take the journal's place. The journal may be a link to another disk. */
export function draftOf(file: string): string {
  return `${realpathSync(file)}.new`;
}

/** Puts the draft in the place of a journal that is closed. A crash leaves one or the other, and they hold the same. */
export function replaceByDraft(file: string): void {
  const real = realpathSync(file);
  // The old file's log would be applied to the new one.
  if (existsSync(`${real}-wal`)) throw new Error('the write-ahead log could not be folded into the journal');
  syncFolder(dirname(real));
  // Freeing a large file takes long, and happens when its last descriptor closes. Windows replaces no open file.
  const old = process.platform === 'win32' ? undefined : openSync(real, 'r');
  try {
    renameSync(draftOf(file), real);
    syncFolder(dirname(real));
  } finally {
    if (old !== undefined) close(old, () => {});
  }
}

function syncFolder(folder: string): void {
  try {
    const descriptor = openSync(folder, 'r');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    // Windows, some file systems and a parent that we may not read offer no way to sync a folder.
    if (!/^E(PERM|ACCES|ISDIR|INVAL|NOTSUP)$/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

function openVerified(file: string, store: StoreKind): Database {
  checkHeaders(file);
  // Closing a writable connection folds a crashed run's log into the file, so check through a read-only one first.
  const verified = existsSync(`${file}-wal`) && verifyReadOnly(file, store);
  return connect(file, (database) => verified || verify(database, file, store));
}

/** @param check runs before anything is written */
export function connect(file: string, check?: (database: Database) => unknown): Database {
  const database = new Sqlite(file, { timeout: 0 });
  try {
    // Exclusive mode keeps the log's index in memory, so a journal opens on a full disk.
    database.pragma('locking_mode = EXCLUSIVE');
    check?.(database);
    database.exec(`
      PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
      PRAGMA cache_size = -2048; PRAGMA temp_store = MEMORY; PRAGMA journal_size_limit = ${8 * 2 ** 20}`);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** False when the disk has no room for the index file that a read-only connection needs. */
function verifyReadOnly(file: string, store: StoreKind): boolean {
  const database = new Sqlite(file, { readonly: true, timeout: 0 });
  try {
    verify(database, file, store);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code?.startsWith('SQLITE_IOERR_SHM')) return false;
    throw error;
  } finally {
    database.close();
    rmSync(`${file}-shm`, { force: true });
  }
}

/** SQLite would take an empty file for a new database, and a log with a spoiled start for an empty log. */
function checkHeaders(file: string): void {
  if (firstBytes(file, 16).toString('latin1') !== 'SQLite format 3\0') {
    throw damaged(file, 'it does not start as a SQLite file does');
  }
  const log = existsSync(`${file}-wal`) ? firstBytes(`${file}-wal`, 3).toString('hex') : '';
  if (log !== '' && log !== '377f06') throw damaged(file, 'its write-ahead log does not start as one does');
}

function firstBytes(file: string, length: number): Buffer {
  const descriptor = openSync(file, 'r');
  try {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

function verify(database: Database, file: string, store: StoreKind): void {
  database.pragma('cache_size = -2048');
  if (database.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new JournalRefusedError(
      `${file} is another program's database, not a journal. It was left untouched.`,
    );
  }
  const version = database.pragma('user_version', { simple: true }) as number;
  if (version > FORMAT_VERSION) {
    throw new JournalRefusedError(
      `The journal ${file} has format version ${version}, and this release reads up to ${FORMAT_VERSION}. ` +
        'It was left untouched. Run the newer release that wrote it.',
    );
  }
  if (version < 1) throw damaged(file, 'it has no format version');
  const structure = database.pragma('quick_check(1)', { simple: true }) as string;
  if (structure !== 'ok') throw damaged(file, structure.replaceAll('\n', ' '));
  database.function('checksum', (body) => checksum(String(body)));
  const tables = tablesOf(version);
  for (const table of tables) {
    const seq = database.prepare(`SELECT seq FROM ${table} WHERE crc IS NOT checksum(body)`).pluck().get();
    if (seq !== undefined) throw damaged(file, `row ${seq} of ${table} does not match its checksum`);
  }
  const owner = database.prepare('SELECT store FROM identity').pluck().get();
  const filled = tables.some((table) => database.prepare(`SELECT 1 FROM ${table}`).get() !== undefined);
  if (owner !== store && filled) {
    throw new JournalRefusedError(
      `The data folder ${dirname(file)} holds baskets of the ${owner} store, so it can't be opened for the ` +
        `${store} store. Choose another folder with --data. "relateit backup" and "relateit restore" move the data.`,
    );
  }
}

function damaged(file: string, how: string): JournalRefusedError {
  return new JournalRefusedError(
    `The journal ${file} is damaged: ${how}. It was left untouched. ` +
      'Move the folder aside, start again, and give "relateit restore" your latest backup. A copy of the folder serves too.',
  );
}
