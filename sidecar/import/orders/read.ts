// The way of a file of orders: `../formats/` cuts it into rows or JSON records, `../judging/` decides what they mean,
// and the baskets wait in the spool until the whole file is known to be sound.
import {
  type BasketFormat,
  DEFAULT_FORMAT,
  type FileRecord,
  type OrderFile,
  type ReadOptions,
} from '../file.ts';
import { type ProgressListener, withOpenFile } from '../formats/open-file.ts';
import { chooseSheets, chooseTable } from '../judging/choose-tables.ts';
import { holdsProducts, refuseProductTables } from '../products/wrong-file.ts';
import { Fitting, ImportReport } from '../report.ts';
import { Spool } from '../spool.ts';
import { DerivedIds, seriesOf } from './derived-ids.ts';
import { readJsonBaskets } from './json-baskets.ts';
import type { FileReading } from './reading.ts';
import { readTableBaskets } from './table-baskets.ts';

/** A file's baskets, for a caller that needs no report of the reading. */
export async function* basketsInFile(path: string, options: ReadOptions = {}): AsyncIterable<FileRecord> {
  const spool = new Spool();
  try {
    yield* (await readOrderFile(path, options, DEFAULT_FORMAT, spool)).baskets();
  } finally {
    spool.close();
  }
}

/**
 * Reads a file of any known kind, or standard input for `-`, to its end and into the spool.
 * @throws UnreadableFileError with the path at the start of its message
 */
export function readOrderFile(
  path: string,
  options: ReadOptions,
  format: BasketFormat,
  spool: Spool,
  onProgress?: ProgressListener,
): Promise<OrderFile> {
  return withOpenFile(path, options, async ({ path: shown, contents, watch }) => {
    const [report, spooled] = [new ImportReport(), spool.nextFile()];
    const ids = new DerivedIds(seriesOf(options.as ?? path), spooled);
    const fitting = new Fitting(format.limits, report);
    const reading: FileReading = { options, format, spooled, ids, report, fitting };
    if (contents.kind === 'feed') throw holdsProducts();
    let found: Pick<OrderFile, 'baskets' | 'products'>;
    if (contents.kind === 'json') {
      watch(onProgress);
      found = await readJsonBaskets(contents, reading);
    } else {
      refuseProductTables(contents, options);
      const tables =
        contents.kind === 'workbook'
          ? await chooseSheets(contents.sheets, options)
          : [await chooseTable(contents.candidates, options)];
      watch(onProgress);
      found = { baskets: await readTableBaskets(tables, reading), products: () => [] };
    }
    const { count, line } = spooled.inEarlierFiles();
    if (count > 0)
      report.notes.add(
        'an earlier file has this order id too, and this basket replaces its one',
        line,
        '',
        count,
      );
    return { path: shown, report, size: spooled.size(), ordered: contents.kind === 'json', ...found };
  });
}
