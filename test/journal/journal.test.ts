import { cpSync, existsSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../sidecar/journal/journal.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { embedded, openPlace } from '../support/backend.ts';
import { collect, put, query } from '../support/baskets.ts';
import { scratchFolder } from '../support/sidecar.ts';

const open = (dataFolder, settings = {}, store = 'embedded') =>
  Journal.open({ ...DEFAULTS, dataFolder, ...settings }, store);
const fileOf = (folder, suffix = '') => join(folder, `journal.sqlite${suffix}`);
const order = (n) => put({ id: `order-${n}`, items: ['a', 'b'] });
const orders = (count) => Array.from({ length: count }, (_, n) => order(n));

/** A folder as a clean stop leaves it, and as a crash does. */
async function filledFolders() {
  const [clean, crashed] = [scratchFolder(), scratchFolder()];
  const journal = await open(clean);
  await journal.append(orders(500));
  await journal.close();
  const again = await open(clean);
  await again.append([order(500)]);
  for (const suffix of ['', '-wal']) cpSync(fileOf(clean, suffix), fileOf(crashed, suffix));
  await again.close();
  return { clean, crashed };
}

function alter(file, change) {
  const bytes = readFileSync(file);
  change(bytes);
  writeFileSync(file, bytes);
}

describe('the journal', () => {
  it('confirms writes in their order, and commits those still queued when it closes', async () => {
    const folder = scratchFolder();
    const journal = await open(folder, { batchSize: 7 });
    const confirmed = [];
    const writes = orders(100).map((change) =>
      journal.append([change]).then(({ firstSeq }) => confirmed.push(firstSeq)),
    );
    const closed = journal.close();
    await expect(journal.append([order(0)])).rejects.toMatchObject({ code: 'shutting_down' });
    await Promise.all([closed, ...writes]);
    expect(confirmed).toEqual(orders(100).map((_, n) => n + 1));
    const reopened = await open(folder);
    expect((await collect(reopened.replay())).flat().map(({ change }) => change)).toEqual(orders(100));
    await reopened.close();
  });

  it('refuses writes while its queue is full, and then takes them again', async () => {
    const journal = await open(scratchFolder(), { writeQueueSize: 3 });
    const outcomes = await Promise.allSettled(orders(4).map((change) => journal.append([change])));
    expect(outcomes.map((outcome) => outcome.value?.firstSeq ?? outcome.reason.code)).toEqual([
      1,
      2,
      3,
      'queue_full',
    ]);
    expect(await journal.append([order(3)])).toMatchObject({ firstSeq: 4 });
    await journal.close();
  });

  it('is refused to the other store until it is empty', async () => {
    const folder = scratchFolder();
    await (await open(folder)).close();
    const outbox = await open(folder, {}, 'opensearch');
    await outbox.append([order(1)]);
    await outbox.close();
    await expect(open(folder)).rejects.toThrow('holds baskets of the opensearch store');
  });

  it('keeps a newer format while a row needs it, and takes it up again after leaving it', async () => {
    const folder = scratchFolder();
    const formatAfter = async (work, store = 'embedded') => {
      const journal = await open(folder, {}, store);
      await work(journal);
      await journal.lowerFormatIfEmpty();
      await journal.close();
      return readFileSync(fileOf(folder)).readUInt32BE(60);
    };
    const product = { kind: 'delete-product', id: 'a' };
    expect(await formatAfter((journal) => journal.append([order(1)]))).toBe(1);
    expect(await formatAfter((journal) => journal.revise({ rewrite: new Map([[1, product]]) }))).toBe(2);
    expect(await formatAfter((journal) => journal.setAside(1, 'refused'))).toBe(2);
    expect(await formatAfter((journal) => journal.revise({ remove: [1] }))).toBe(1);
    expect(await formatAfter((journal) => journal.append([{ ...order(2), asOf: 0 }]))).toBe(2);
    expect(await formatAfter((journal) => journal.revise({ remove: [2] }))).toBe(1);
    expect(await formatAfter((journal) => journal.append([order(3)]), 'opensearch')).toBe(3);
    expect(await formatAfter((journal) => journal.revise({ remove: [3] }), 'opensearch')).toBe(1);
  });

  it('gives each start of an outbox an id of its own, which its rows keep, also in a copy of the folder', async () => {
    const [folder, copy] = [scratchFolder(), scratchFolder()];
    const runsAfter = async (dataFolder, work) => {
      const journal = await open(dataFolder, {}, 'opensearch');
      await work(journal);
      const entries = (await collect(journal.replay())).flat();
      await journal.close();
      return entries.map(({ run }) => run);
    };
    const append = (journal) => journal.append([order(1)]);
    const [first] = await runsAfter(folder, append);
    const [, second] = await runsAfter(folder, append);
    await runsAfter(folder, (journal) => journal.setAside(1, 'refused'));
    cpSync(folder, copy, { recursive: true });
    await Promise.all([runsAfter(folder, append), runsAfter(copy, append)]);
    const own = await runsAfter(folder, (journal) => journal.requeue());
    const copied = await runsAfter(copy, (journal) => journal.requeue());
    expect([own.slice(0, 2), copied.slice(0, 2)]).toEqual([
      [first, second],
      [first, second],
    ]);
    expect(new Set([...own, ...copied]).size).toBe(4);
  });

  it('reads the log that a crash left', async () => {
    const journal = await open((await filledFolders()).crashed);
    expect(journal.size).toBe(501);
    await journal.close();
  });

  const overwrite = (change) => (folder) => alter(fileOf(folder), change);
  it.each([
    [
      'of a newer format',
      'clean',
      overwrite((bytes) => bytes.writeUInt32BE(4, 60)),
      /format version 4.*newer release/,
    ],
    [
      "that is another program's",
      'clean',
      overwrite((bytes) => bytes.writeUInt32BE(0, 68)),
      /another program/,
    ],
    ['overwritten at its start', 'clean', overwrite((bytes) => bytes.fill(7, 0, 200)), /damaged/],
    [
      'overwritten in the middle',
      'clean',
      overwrite((bytes) => bytes.fill(7, 8 * 4096, 9 * 4096)),
      /damaged/,
    ],
    [
      'with one letter changed',
      'clean',
      overwrite((bytes) => bytes.write('O', bytes.indexOf('order-250'))),
      /row 251 .* checksum/,
    ],
    [
      'with one letter changed, after a crash',
      'crashed',
      overwrite((bytes) => bytes.write('O', bytes.indexOf('order-250'))),
      /checksum/,
    ],
    ['cut short', 'clean', (folder) => truncateSync(fileOf(folder), 9 * 4096), /damaged/],
    ['emptied', 'clean', (folder) => truncateSync(fileOf(folder)), /damaged/],
    [
      'whose log is overwritten',
      'crashed',
      (folder) => alter(fileOf(folder, '-wal'), (bytes) => bytes.fill(7, 0, 32)),
      /write-ahead log/,
    ],
    ['of which only the log is left', 'crashed', (folder) => rmSync(fileOf(folder)), /missing/],
  ])('%s is refused and left untouched', async (_what, state, damage, message) => {
    const folder = (await filledFolders())[state];
    damage(folder);
    const contents = () =>
      ['', '-wal', '-shm'].map(
        (suffix) => existsSync(fileOf(folder, suffix)) && crc32(readFileSync(fileOf(folder, suffix))),
      );
    const before = contents();
    await expect(open(folder)).rejects.toThrow(message);
    expect(contents()).toEqual(before);
  });

  // Spelled out, not made by the product, so that it stays what users have on disk. Never edit it.
  it('opens format version 1', async () => {
    const dataFolder = scratchFolder();
    const database = new Sqlite(fileOf(dataFolder)).exec(`
      PRAGMA auto_vacuum = INCREMENTAL; PRAGMA application_id = 1380731220; PRAGMA user_version = 1;
      CREATE TABLE identity (id TEXT NOT NULL, store TEXT NOT NULL, unscrubbed INTEGER NOT NULL DEFAULT 0);
      CREATE TABLE changes (seq INTEGER PRIMARY KEY AUTOINCREMENT, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL);
      CREATE TABLE set_aside (seq INTEGER PRIMARY KEY, at INTEGER NOT NULL, crc INTEGER NOT NULL, body TEXT NOT NULL, reason TEXT NOT NULL);
      CREATE TABLE documents (seq INTEGER PRIMARY KEY, item TEXT NOT NULL UNIQUE, crc INTEGER NOT NULL, body TEXT NOT NULL);
      INSERT INTO identity VALUES ('6f1c1c0e-3a57-4d0b-9d53-0c5d7a1f2b44', 'embedded', 0)`);
    const document = '["b",2,"kept",[["name","Stove"]]]';
    database.prepare(`INSERT INTO documents VALUES (1, '"b"', ?, ?)`).run(crc32(document), document);
    for (const body of [
      '["put","o1",0,1709251200000,[["site","shop"]],["a",["b",[["tags",["x","y"]]]],"c"]]',
      '["put","o2",1,1709251200000,[],["a","d"]]',
      '["delete-basket","o2"]',
      '["delete-item","c"]',
    ]) {
      database
        .prepare('INSERT INTO changes (at, crc, body) VALUES (1709251200000, ?, ?)')
        .run(crc32(body), body);
    }
    database.close();
    const { store } = await openPlace(embedded, { dataFolder });
    expect(
      await store.related(query('a', { source: true, filters: [{ key: 'tags', values: ['y'] }] })),
    ).toEqual([{ id: 'b', score: 1, frequency: 1, source: { name: 'Stove', sha256: 'kept' } }]);
    expect(await store.count()).toEqual({ baskets: 1, items: 2 });
  });

  // Spelled out too. Never edit it.
  it('opens format version 2', async () => {
    const dataFolder = scratchFolder();
    await (await open(dataFolder)).close();
    const database = new Sqlite(fileOf(dataFolder)).exec(`
      PRAGMA user_version = 2;
      CREATE TABLE watermarks (seq INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, crc INTEGER NOT NULL, body TEXT NOT NULL)`);
    // The keys end in the digest of o-17.
    for (const body of [
      '["basket:ZbSJi6V-DexZi9vTQeYMgO","7.5"]',
      String.raw`["product:ZbSJi6V-DexZi9vTQeYMgO","{\"whole\":2,\"members\":[[\"price\",7],[\"id\",7]]}"]`,
    ]) {
      database
        .prepare('INSERT INTO watermarks (key, crc, body) VALUES (?, ?, ?)')
        .run(JSON.parse(body)[0], crc32(body), body);
    }
    for (const body of [
      '["put","o-17",0,1709251200000,[],["a"],7]',
      '["put","o-18",0,1709251200000,[],["b"],7]',
      '["delete-basket","o-18",6]',
      '["put-product","o-17",{"price":2,"url":"/"}]',
      '["merge-product","o-17",{"price":1,"name":"Tent","url":null},6]',
      '["delete-product","o-17",1]',
    ]) {
      database
        .prepare('INSERT INTO changes (at, crc, body) VALUES (1709251200000, ?, ?)')
        .run(crc32(body), body);
    }
    database.close();
    const { store } = await openPlace(embedded, { dataFolder });
    expect(await collect(store.baskets())).toMatchObject([{ id: 'o-18' }]);
    expect([...store.catalogue().products()]).toEqual([{ id: 'o-17', price: 2, name: 'Tent' }]);
  });
});
