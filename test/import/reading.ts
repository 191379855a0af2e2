import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { DEFAULT_FORMAT, readOrderFile } from '../../sidecar/import/read.ts';
import { Spool } from '../../sidecar/import/spool.ts';

const root = mkdtempSync(join(tmpdir(), 'relateit-import-'));
afterAll(() => rmSync(root, { recursive: true }));

export function saved(content, name = 'orders.csv') {
  const path = join(mkdtempSync(join(root, 'file-')), name);
  writeFileSync(path, content);
  return path;
}

/** Everything that reading this content gives. A finding reads `count × reason @lines`. */
export async function read(content, options = {}, name = undefined, format = DEFAULT_FORMAT) {
  const spool = new Spool();
  try {
    const file = await readOrderFile(saved(content, name), options, format, spool);
    const found = [...file.baskets()];
    const list = (findings) =>
      findings
        .list()
        .map(
          ({ reason, count, places }) =>
            `${count} × ${reason} @${places.map(({ line }) => line && file.report.placeOf(line))}`,
        );
    const { choices, skipped, refused, notes, summary, cancelledOrders } = file.report;
    return {
      texts: found.map(({ text }) => text),
      ids: found.map(({ id }) => id),
      get baskets() {
        return found.map(({ text }) => JSON.parse(text));
      },
      get items() {
        return this.baskets.map(({ items }) => items.map((item) => item.id ?? item));
      },
      summary,
      cancelledOrders,
      choices: Object.fromEntries(choices),
      skipped: list(skipped),
      refused: list(refused),
      notes: list(notes),
    };
  } finally {
    spool.close();
  }
}
