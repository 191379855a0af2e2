// Takes any archive off a file, and offers it to each format in turn. To add a format, list it here.
import type { FileHandle } from 'node:fs/promises';
import { decode } from '../bytes/encoding.ts';
import { type Bytes, bytesOf, firstChunk, gunzipped } from '../bytes/input.ts';
import { openZip } from '../bytes/zip.ts';
import { UnreadableFileError } from '../errors.ts';
import type { ReadOptions } from '../options.ts';
import { arff } from './arff.ts';
import { delimited } from './delimited.ts';
import type { Contents, FileFormat, Source, SourceText } from './file-format.ts';
import { json } from './json.ts';
import { jsonLists } from './json-lists.ts';
import { orange } from './orange.ts';
import { parquet } from './parquet.ts';
import { xls } from './xls.ts';
import { xlsx } from './xlsx.ts';

/** Binary formats come first, since asking for the text of a binary file refuses it. */
const FORMATS: readonly FileFormat[] = [xlsx, xls, parquet, arff, jsonLists, json, orange, delimited];

const UNREAD_FORMATS: readonly [RegExp, string][] = [
  [/^%PDF-/, 'a PDF'],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)/i, 'XML or a web page'],
];
const [ZIP, GZIP] = ['504b0304', '1f8b'];
const START_LENGTH = 128 * 1024;

/** The file's rows or records. They can be read for as long as `file` is open. */
export async function openFile(
  file: FileHandle,
  path: string,
  options: ReadOptions,
  onProgress?: (share: number) => void,
): Promise<Contents> {
  let bytes = bytesOf(file, onProgress);
  const archive = (await startsWith(bytes, ZIP)) ? await openZip(file, onProgress) : undefined;
  if (archive?.size === 1) bytes = [...archive.values()][0] as Bytes;
  if (await startsWith(bytes, GZIP)) bytes = gunzipped(bytes);
  const signature = (await firstChunk(bytes)).toString('latin1', 0, 256);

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

async function textOf({ archive, signature, bytes }: Source, options: ReadOptions): Promise<SourceText> {
  if (archive !== undefined && archive.size !== 1)
    throw new UnreadableFileError(
      `this zip archive is no .xlsx workbook and holds ${archive.size} files. Unpack it, or save it as .xlsx or CSV.`,
    );
  for (const [pattern, name] of UNREAD_FORMATS)
    if (pattern.test(signature))
      throw new UnreadableFileError(`this is ${name}. Save the orders as CSV, .xlsx or JSON.`);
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
