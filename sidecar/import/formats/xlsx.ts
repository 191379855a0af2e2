// Excel's .xlsx workbook: a zip archive of XML files. Sheets are streamed through a SAX parser, so that only the
// workbook's table of distinct texts is held in memory.
import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import type { Bytes } from '../bytes/input.ts';
import { UnreadableFileError } from '../file.ts';
import { BUILT_IN_FORMATS, showNumber } from '../table/number-formats.ts';
import { HEAD_ROWS, type Row, rowOf, type Sheet } from '../table/table.ts';
import type { FileFormat } from './file-format.ts';

interface Workbook {
  readonly strings: readonly string[];
  /** The number format of each cell style. */
  readonly formats: readonly string[];
  readonly from1904: boolean;
}

type Attributes = Record<string, string | undefined>;

interface Listener {
  open?(element: string, attributes: Attributes): void;
  /** `text` is what the element held since its last child. */
  close?(element: string, text: string): void;
  done?(): boolean;
}

const WORKBOOK_PART = 'xl/workbook.xml';
const MAX_STRINGS_LENGTH = 256 * 1024 * 1024;

export const xlsx: FileFormat = {
  open: async ({ archive }) =>
    archive?.has(WORKBOOK_PART) ? { kind: 'workbook', sheets: await sheetsOf(archive) } : undefined,
};

async function sheetsOf(parts: ReadonlyMap<string, Bytes>): Promise<Sheet[]> {
  const links: { id: string | undefined; type: string; part: Bytes | undefined }[] = [];
  await walk(parts.get('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Type = '', Target = '' }) =>
      links.push({
        id: Id,
        type: posix.basename(Type),
        part: parts.get(posix.resolve('/xl', Target).slice(1)),
      }),
  });
  const listed: Attributes[] = [];
  let from1904 = false;
  await walk(parts.get(WORKBOOK_PART), {
    open(element, attributes) {
      if (element === 'sheet') listed.push(attributes);
      if (element === 'workbookPr') from1904 = ['1', 'true'].includes(attributes.date1904 ?? '');
    },
  });
  const partOf = (type: string): Bytes | undefined =>
    links.find((link) => link.type === type)?.part ?? parts.get(`xl/${type}.xml`);
  const strings = await readStrings(partOf('sharedStrings'));
  const workbook = { strings, formats: await readFormats(partOf('styles')), from1904 };

  const sheets: Sheet[] = [];
  for (const attributes of listed) {
    const { name = '', state = 'visible' } = attributes;
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
    const part = links.find((link) => link.id === id)?.part;
    const head: Row[] = [];
    await walk(part, {
      ...rowListener(workbook, (row) => head.push(row)),
      done: () => head.length >= HEAD_ROWS,
    });
    sheets.push({
      name,
      hidden: state !== 'visible',
      description: 'Excel workbook',
      head,
      eachRow: (take) => walk(part, rowListener(workbook, take)),
    });
  }
  return sheets;
}

async function walk(part: Bytes | undefined, listener: Listener): Promise<void> {
  if (part === undefined) return;
  const parser = new SaxesParser({ position: false, xmlns: false });
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let text = '';
  parser.on('error', ({ message }) => damaged(message));
  parser.on('opentag', ({ name, attributes }) => {
    text = '';
    listener.open?.(local(name), attributes);
  });
  for (const event of ['text', 'cdata'] as const) parser.on(event, (more) => (text += more));
  parser.on('closetag', ({ name }) => listener.close?.(local(name), text));
  const decoder = new TextDecoder();
  for await (const chunk of part()) {
    parser.write(decoder.decode(chunk, { stream: true }));
    if (listener.done?.()) return;
  }
  parser.close();
}

function damaged(how: string): never {
  throw new UnreadableFileError(`the workbook is damaged (${how}).`);
}

/** Gathers a text's runs, less the phonetic guides that Japanese Excel adds. */
class RichText {
  #text = '';
  #beforeRun = '';

  close(element: string, text: string): void {
    if (element === 'rPh') this.#text = this.#beforeRun;
    if (element !== 't') return;
    this.#beforeRun = this.#text;
    this.#text += text;
  }

  take(): string {
    const text = this.#text;
    this.#text = this.#beforeRun = '';
    return text
      .replace(/_x([0-9a-f]{4})_/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
      .replace(/\r\n?/g, '\n');
  }
}

async function readStrings(part: Bytes | undefined): Promise<string[]> {
  const strings: string[] = [];
  const rich = new RichText();
  let length = 0;
  await walk(part, {
    close(element, text) {
      length += text.length + 8;
      if (length > MAX_STRINGS_LENGTH)
        throw new UnreadableFileError('the workbook holds over 256 MB of distinct text. Save it as CSV.');
      if (element === 'si') strings.push(rich.take());
      else rich.close(element, text);
    },
  });
  return strings;
}

async function readFormats(part: Bytes | undefined): Promise<string[]> {
  const codes = new Map(BUILT_IN_FORMATS);
  const formats: string[] = [];
  let inCellStyles = false;
  await walk(part, {
    open(element, { numFmtId, formatCode = '' }) {
      if (element === 'numFmt') codes.set(Number(numFmtId), formatCode);
      if (element === 'cellXfs') inCellStyles = true;
      if (element === 'xf' && inCellStyles) formats.push(codes.get(Number(numFmtId)) ?? '');
    },
    close(element) {
      if (element === 'cellXfs') inCellStyles = false;
    },
  });
  return formats;
}

function rowListener({ strings, formats, from1904 }: Workbook, take: (row: Row) => void): Listener {
  const rich = new RichText();
  let cells: string[] = [];
  let cell: Attributes = {};
  let [line, column] = [0, -1];
  const show = (value: string): string => {
    if (cell.t === 's')
      return strings[Number(value)] ?? damaged(`row ${line} refers to a text that is missing`);
    if (cell.t === 'b') return value === '1' ? 'TRUE' : 'FALSE';
    if (cell.t !== undefined && cell.t !== 'n') return value;
    return showNumber(value, formats[Number(cell.s ?? 0)] ?? '', from1904);
  };
  return {
    open(element, attributes) {
      if (element === 'row') [line, column, cells] = [Number(attributes.r) || line + 1, -1, []];
      if (element === 'c') [cell, column] = [attributes, columnOf(attributes.r) ?? column + 1];
    },
    close(element, text) {
      if (element === 'v') cells[column] = text === '' ? '' : show(text);
      else if (element === 'is') cells[column] = rich.take();
      else if (element !== 'row') rich.close(element, text);
      else {
        const row = rowOf(line, cells);
        if (row !== undefined) take(row);
      }
    },
  };
}

/** From 0 for `A7`, 26 for `AA7`. */
function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  if (letters === undefined) return undefined;
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}
