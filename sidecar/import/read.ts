import type { FileHandle } from 'node:fs/promises';
import { DEFAULTS } from '../settings/table.ts';
import { decode, type Text } from './bytes/encoding.ts';
import { type Bytes, bytesOf, firstChunk, gunzipped, openInput } from './bytes/input.ts';
import { openZip } from './bytes/zip.ts';
import { DerivedIds, seriesOf } from './derived-ids.ts';
import { UnreadableFileError } from './errors.ts';
import { readJson } from './json-baskets.ts';
import type { BasketFormat, ReadOptions } from './options.ts';
import { Account, type FileBasket, type OrderFile } from './order-file.ts';
import { Spool } from './spool.ts';
import { readTable } from './table/baskets.ts';
import { type Choice, chooseSheet, chooseTable } from './table/choose.ts';
import { csvTables } from './table/csv.ts';
import { sheetsOf, WORKBOOK_PART } from './table/xlsx.ts';

export const DEFAULT_FORMAT: BasketFormat = {
  keys: { id: DEFAULTS.idKey, date: DEFAULTS.dateKey, items: DEFAULTS.itemsKey },
  maxBasketBytes: DEFAULTS.maxBodyBytes,
};

const [ZIP, GZIP] = ['504b0304', '1f8b'];
const START_LENGTH = 128 * 1024;
/** An object, perhaps in an array, below at most a few lines of comment. */
const JSON_START = /^\s*(?:[^\s[{][^\n"]*\n\s*){0,3}(?:\[\s*)?\{\s*["'}/]|^\s*\[\s*\]\s*$/;
const FOREIGN_FORMATS: readonly [RegExp, string][] = [
  [/^\xd0\xcf.\xe0\xa1\xb1/, 'an old .xls workbook, or one with a password'],
  [/^%PDF-/, 'a PDF'],
  [/^PAR1[^ -~\s]/, 'Parquet'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, 'XML or a web page'],
];
const SYSTEM_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file.',
  EACCES: 'permission to read it is denied.',
  ENOSPC: 'the disk for temporary files is full. Set TMPDIR to a folder with more room.',
};

/** A file's baskets, for a caller that needs no account of the reading. */
export async function* readBaskets(path: string, options: ReadOptions = {}): AsyncIterable<FileBasket> {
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
    const content = await identify(file, options, onProgress);
    const [account, spooled] = [new Account(), spool.nextFile()];
    const ids = new DerivedIds(seriesOf(options.as ?? path), spooled);
    let baskets: OrderFile['baskets'];
    if ('layout' in content) baskets = await readTable(content, options, format, spooled, ids, account);
    else {
      account.choices.set('format', `JSON baskets, ${content.encoding}`);
      baskets = await readJson(content.chunks(), format, spooled, ids, account);
    }
    const { count, line } = spooled.inEarlierFiles();
    if (count > 0)
      account.notes.add(
        'an earlier file has this order id too, and this basket replaces its one',
        line,
        '',
        count,
      );
    return { path: shown, account, size: spooled.size(), ordered: !('layout' in content), baskets };
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code?.replace('SQLITE_FULL', 'ENOSPC');
    const cause = error instanceof UnreadableFileError ? error.message : SYSTEM_FAULTS[code ?? ''];
    throw cause === undefined ? error : new UnreadableFileError(`${shown}: ${cause}`);
  } finally {
    await file?.close();
  }
}

/** A table and its layout, or JSON text. The content decides, never the file's extension. */
async function identify(
  file: FileHandle,
  options: ReadOptions,
  onProgress?: (share: number) => void,
): Promise<Choice | Text> {
  // The looks ahead that tell the format are no progress.
  let identified = false;
  const report = (share: number): void => (identified ? onProgress?.(share) : undefined);
  let bytes = bytesOf(file, report);
  if (await hasSignature(bytes, ZIP)) {
    const parts = await openZip(file, report);
    if (parts.has(WORKBOOK_PART)) {
      const choice = chooseSheet(await sheetsOf(parts), options);
      identified = true;
      return choice;
    }
    if (parts.size !== 1)
      throw new UnreadableFileError(
        `this zip archive is no .xlsx workbook and holds ${parts.size} files. Unpack it, or save it as .xlsx or CSV.`,
      );
    bytes = [...parts.values()][0] as Bytes;
  }
  if (await hasSignature(bytes, GZIP)) bytes = gunzipped(bytes);
  const opening = (await firstChunk(bytes)).toString('latin1', 0, 256);
  for (const [pattern, name] of FOREIGN_FORMATS)
    if (pattern.test(opening))
      throw new UnreadableFileError(`this is ${name}. Save the orders as CSV, .xlsx or JSON.`);

  const text = await decode(bytes, options.encoding);
  const start = await startOf(text);
  identified = true;
  // An empty sidecar's export is empty, and is no basket rather than no table.
  if (start.trim() === '' || JSON_START.test(start)) return text;
  if (/^\s*\[\s*(\[|"[^"]*"\s*[,\]])/.test(start))
    throw new UnreadableFileError('these JSON lists are not baskets. Write each as {"items": ["a", "b"]}.');
  return chooseTable(csvTables(text, start, options.delimiter), options);
}

async function hasSignature(bytes: Bytes, hex: string): Promise<boolean> {
  return (await firstChunk(bytes)).toString('hex', 0, 4).startsWith(hex);
}

/** The first lines, whole. */
async function startOf(text: Text): Promise<string> {
  let start = '';
  for await (const chunk of text.chunks()) {
    start += chunk;
    if (start.length > START_LENGTH) return start.slice(0, start.lastIndexOf('\n') + 1 || undefined);
  }
  return start;
}
