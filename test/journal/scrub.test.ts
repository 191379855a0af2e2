import {
  chmodSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  statSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Tables } from '../../sidecar/journal/tables.ts';
import { seeded } from '../support/baskets.ts';
import { scratchFolder } from '../support/sidecar.ts';

const NOTHING = { remove: [], rewrite: [], documents: [], records: [], erases: false, format: 1 };
const body = (text) => JSON.stringify(['delete-basket', text.padEnd(900, '.')]);
const filesHold = (folder, text) =>
  readdirSync(folder).some((name) => readFileSync(join(folder, name)).includes(text));

function contentsOf(tables) {
  return ['changes', 'set_aside', 'documents', 'watermarks'].map((table) =>
    tables.read(table, { after: 0, count: 1e6, bytes: 1e9 }),
  );
}

/** A journal that takes several slices to copy, from which a row has been erased. */
function erasedFrom(folder) {
  const tables = new Tables(folder, 'embedded');
  tables.append(
    Array.from({ length: 5000 }, (_, n) => body(`row-${n + 1}.`)),
    { time: 1 },
    1,
  );
  tables.revise({ ...NOTHING, remove: [7], erases: true });
  return tables;
}

it('keeps every change that is made between the slices of a scrub, wherever a crash cuts in', () => {
  const [folder, random] = [scratchFolder(), seeded(3)];
  const [tables, plain] = [erasedFrom(folder), erasedFrom(scratchFolder())];
  chmodSync(join(folder, 'journal.sqlite'), 0o600);
  const anyRow = () => 1 + random(5000);
  let slices = 0;
  while (!tables.scrubSome()) {
    const text = `slice-${slices++}`;
    const revision = {
      ...NOTHING,
      remove: [anyRow(), anyRow()],
      rewrite: [[anyRow(), body(text)]],
      documents: [[`item-${random(2)}`, random(3) ? text : undefined]],
      // The second slice brings a new format, and with it a new table.
      ...(slices > 1 && { records: [[`key-${random(2)}`, text]], format: 2 }),
    };
    const refused = anyRow();
    for (const one of [tables, plain]) {
      one.append([body(text), body(text)], { time: 2 }, 1);
      one.revise(revision);
      one.setAside(refused, 'refused');
    }
    if (slices !== 3) continue;
    const crashed = scratchFolder();
    cpSync(folder, crashed, { recursive: true });
    expect(existsSync(join(crashed, 'journal.sqlite.new'))).toBe(true);
    const reopened = new Tables(crashed, 'embedded');
    expect(contentsOf(reopened)).toEqual(contentsOf(plain));
    expect(existsSync(join(crashed, 'journal.sqlite.new'))).toBe(false);
    reopened.close();
  }
  expect(slices).toBeGreaterThan(3);
  expect(filesHold(folder, 'row-7.')).toBe(false);
  expect(statSync(join(folder, 'journal.sqlite')).mode & 0o777).toBe(0o600);
  tables.close();
  const reopened = new Tables(folder, 'embedded');
  expect(contentsOf(reopened)).toEqual(contentsOf(plain));
  for (const one of [reopened, plain]) one.close();
});

it('gives no sequence number twice, though the last row has gone', () => {
  const tables = erasedFrom(scratchFolder());
  tables.revise({ ...NOTHING, remove: [5000] });
  while (!tables.scrubSome());
  expect(tables.append([body('next')], { time: 1 }, 1)).toBe(5001);
  tables.close();
});

it('scrubs again for what was erased after it had been copied', () => {
  const folder = scratchFolder();
  const tables = erasedFrom(folder);
  expect(tables.scrubSome()).toBe(false);
  tables.revise({ ...NOTHING, remove: [1], erases: true });
  while (!tables.scrubSome());
  expect(tables.scrubSome()).toBe(false);
  while (!tables.scrubSome());
  expect([filesHold(folder, 'row-1.'), filesHold(folder, 'row-2.')]).toEqual([false, true]);
  expect(tables.scrubSome()).toBe(true);
  tables.close();
});

it('takes writes again after the new file could not be opened at first', () => {
  const folder = scratchFolder();
  const tables = erasedFrom(folder);
  while (!tables.scrubSome());
  // A folder in the place of the write-ahead log fails the opening, as a full disk does.
  mkdirSync(join(folder, 'journal.sqlite-wal'));
  expect(() => tables.append([body('refused')], { time: 1 }, 1)).toThrow();
  rmdirSync(join(folder, 'journal.sqlite-wal'));
  expect(tables.append([body('taken')], { time: 1 }, 1)).toBe(5001);
  tables.close();
});
