import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { DEFAULT_FORMAT } from '../../sidecar/import/file.ts';
import { readOrderFile } from '../../sidecar/import/orders/read.ts';
import { Spool } from '../../sidecar/import/spool.ts';

const root = mkdtempSync(join(tmpdir(), 'relateit-import-'));
afterAll(() => rmSync(root, { recursive: true }));

export function saved(content, name = 'orders.csv') {
  const path = join(mkdtempSync(join(root, 'file-')), name);
  writeFileSync(path, content);
  return path;
}

/** A finding reads `count × reason @lines`. */
export function listed(report, kind) {
  return report[kind]
    .list()
    .map(
      ({ reason, count, places }) =>
        `${count} × ${reason} @${places.map(({ line }) => line && report.placeOf(line))}`,
    );
}

/** Everything that reading this content gives. */
export async function read(content, options = {}, name = undefined, format = DEFAULT_FORMAT) {
  const spool = new Spool();
  try {
    const file = await readOrderFile(saved(content, name), options, format, spool);
    const found = [...file.baskets()];
    const { choices, summary, cancelledOrders } = file.report;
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
      skipped: listed(file.report, 'skipped'),
      refused: listed(file.report, 'refused'),
      notes: listed(file.report, 'notes'),
    };
  } finally {
    spool.close();
  }
}
