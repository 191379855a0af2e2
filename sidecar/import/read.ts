// The way of a file: `formats/` cuts it into rows or JSON records, `judging/` decides what they mean, and the
// baskets wait in the spool until the whole file is known to be sound.
import type { FileHandle } from 'node:fs/promises';
import { DEFAULTS } from '../settings/table.ts';
import { openInput } from './bytes/input.ts';
import { DerivedIds, seriesOf } from './derived-ids.ts';
import { UnreadableFileError } from './errors.ts';
import { openFile } from './formats/open-file.ts';
import { readJsonBaskets } from './json-baskets.ts';
import { chooseSheets, chooseTable } from './judging/choose-tables.ts';
import type { BasketFormat, ReadOptions } from './options.ts';
import type { FileBasket, FileReading, OrderFile } from './order-file.ts';
import { ImportReport } from './report.ts';
import { Spool } from './spool.ts';
import { readTableBaskets } from './table/table-baskets.ts';

export const DEFAULT_FORMAT: BasketFormat = {
  keys: { id: DEFAULTS.idKey, date: DEFAULTS.dateKey, items: DEFAULTS.itemsKey },
  maxBasketBytes: DEFAULTS.maxBodyBytes,
};

const SYSTEM_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file.',
  EACCES: 'permission to read it is denied.',
  ENOSPC: 'the disk for temporary files is full. Set TMPDIR to a folder with more room.',
};

/** A file's baskets, for a caller that needs no report of the reading. */
export async function* basketsInFile(path: string, options: ReadOptions = {}): AsyncIterable<FileBasket> {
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
export async function readOrderFile(
  path: string,
  options: ReadOptions,
  format: BasketFormat,
  spool: Spool,
  onProgress?: (share: number) => void,
): Promise<OrderFile> {
  const shown = path === '-' ? 'standard input' : path;
  let file: FileHandle | undefined;
  try {
    file = await openInput(path);
    // The looks ahead that tell the format and the columns are no progress.
    let showProgress: typeof onProgress;
    const contents = await openFile(file, path, options, (share) => showProgress?.(share));
    const [report, spooled] = [new ImportReport(), spool.nextFile()];
    const ids = new DerivedIds(seriesOf(options.as ?? path), spooled);
    const reading: FileReading = { options, format, spooled, ids, report };
    let baskets: OrderFile['baskets'];
    if (contents.kind === 'json') {
      showProgress = onProgress;
      baskets = await readJsonBaskets(contents, reading);
    } else {
      const tables =
        contents.kind === 'workbook'
          ? await chooseSheets(contents.sheets, options)
          : [await chooseTable(contents.candidates, options)];
      showProgress = onProgress;
      baskets = await readTableBaskets(tables, reading);
    }
    const { count, line } = spooled.inEarlierFiles();
    if (count > 0)
      report.notes.add(
        'an earlier file has this order id too, and this basket replaces its one',
        line,
        '',
        count,
      );
    return { path: shown, report, size: spooled.size(), ordered: contents.kind === 'json', baskets };
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code?.replace('SQLITE_FULL', 'ENOSPC');
    const cause = error instanceof UnreadableFileError ? error.message : SYSTEM_FAULTS[code ?? ''];
    throw cause === undefined ? error : new UnreadableFileError(`${shown}: ${cause}`);
  } finally {
    await file?.close();
  }
}
