// Takes any archive off a file, and offers it to each format in turn. To add a format, list it here.
import type { FileHandle } from 'node:fs/promises';
import { BACKUP_START } from '../../backup/file.ts';
import { decode } from '../bytes/encoding.ts';
import { type Bytes, bytesOf, firstChunk, openInput, openZip, withoutGzip } from '../bytes/input.ts';
import { type FormatOptions, UnreadableFileError } from '../file.ts';
import { arff } from './arff.ts';
import { delimited, orange } from './delimited.ts';
import type { Contents, FileFormat, Source, SourceText } from './file-format.ts';
import { json, jsonLists } from './json.ts';
import { parquet } from './parquet.ts';
import { xls } from './xls.ts';
import { xlsx } from './xlsx.ts';
import { xmlFeed } from './xml-feed.ts';

/** Binary formats come first, since asking for the text of a binary file refuses it. */
const FORMATS: readonly FileFormat[] = [
  xlsx,
  xls,
  parquet,
  xmlFeed,
  arff,
  jsonLists,
  json,
  orange,
  delimited,
];

const UNREAD_FORMATS: readonly [RegExp, string][] = [
  [/^%PDF-/, 'a PDF'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, 'XML or a web page, and no RSS or Atom feed'],
];
const ZIP = '504b0304';
const START_LENGTH = 128 * 1024;

const SYSTEM_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file.',
  EACCES: 'permission to read it is denied.',
  ENOSPC: 'the disk for temporary files is full. Set TMPDIR to a folder with more room.',
};

export type ProgressListener = (share: number) => void;

export interface OpenedFile {
  /** As a message names it. */
  readonly path: string;
  readonly contents: Contents;
  /** Has the reading reported from now on. The looks ahead that tell the format and the columns are no progress. */
  watch(onProgress: ProgressListener | undefined): void;
}

/**
 * Opens a file of any known kind, or standard input for `-`, for as long as `read` takes.
 * @throws UnreadableFileError with the path at the start of its message
 */
export async function withOpenFile<T>(
  path: string,
  options: FormatOptions,
  read: (file: OpenedFile) => Promise<T>,
): Promise<T> {
  const shown = path === '-' ? 'standard input' : path;
  let file: FileHandle | undefined;
  let listener: ProgressListener | undefined;
  const watch: OpenedFile['watch'] = (onProgress) => {
    listener = onProgress;
  };
  try {
    file = await openInput(path);
    const contents = await openFile(file, path, options, (share) => listener?.(share));
    return await read({ path: shown, contents, watch });
  } catch (error) {
    const code = (error as NodeJS.ErrnoException).code?.replace('SQLITE_FULL', 'ENOSPC');
    const cause = error instanceof UnreadableFileError ? error.message : SYSTEM_FAULTS[code ?? ''];
    throw cause === undefined ? error : new UnreadableFileError(`${shown}: ${cause}`);
  } finally {
    await file?.close();
  }
}

async function openFile(
  file: FileHandle,
  path: string,
  options: FormatOptions,
  onProgress: ProgressListener,
): Promise<Contents> {
  let bytes = bytesOf(file, onProgress);
  const archive = (await startsWith(bytes, ZIP)) ? await openZip(file, onProgress) : undefined;
  if (archive?.size === 1) bytes = [...archive.values()][0] as Bytes;
  bytes = await withoutGzip(bytes);
  const signature = (await firstChunk(bytes)).toString('latin1', 0, 256);
  if (signature.includes(BACKUP_START))
    throw new UnreadableFileError('this is a backup. Give it to "relateit restore".');

  let text: Promise<SourceText> | undefined;
  const source: Source = { path, bytes, signature, archive, text: () => (text ??= textOf(source, options)) };
  for (const format of FORMATS) {
    const contents = await format.open(source, options);
    if (contents !== undefined) return contents;
  }
  throw new UnreadableFileError('its format is not known. Save it as CSV, .xlsx or JSON.');
}

async function startsWith(bytes: Bytes, hex: string): Promise<boolean> {
  return (await firstChunk(bytes)).toString('hex', 0, 4).startsWith(hex);
}

async function textOf({ archive, signature, bytes }: Source, options: FormatOptions): Promise<SourceText> {
  if (archive !== undefined && archive.size !== 1)
    throw new UnreadableFileError(
      `this zip archive is no .xlsx workbook and holds ${archive.size} files. Unpack it, or save it as .xlsx or CSV.`,
    );
  for (const [pattern, name] of UNREAD_FORMATS)
    if (pattern.test(signature))
      throw new UnreadableFileError(`this is ${name}. Save it as CSV, .xlsx or JSON.`);
  const text = await decode(bytes, options.encoding);
  let start = '';
  for await (const chunk of text.chunks()) {
    start += chunk;
    if (start.length <= START_LENGTH) continue;
    start = start.slice(0, start.lastIndexOf('\n') + 1 || undefined);
    break;
  }
  return { ...text, start };
}
