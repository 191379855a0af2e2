// Excel's binary workbook, [MS-XLS]: BIFF8 of 1997 to 2003, and BIFF5 of Excel 95. It is a stream of records in a
// compound file: first what the sheets share, then each sheet. Its sectors lie in any order, so it is held in memory.
import iconv from 'iconv-lite';
import { wholeContent } from '../bytes/input.ts';
import { UnreadableFileError } from '../file.ts';
import { BUILT_IN_FORMATS, showNumber } from '../table/number-formats.ts';
import { HEAD_ROWS, rowOf, type Sheet } from '../table/table.ts';
import { streamOf } from './compound-file.ts';
import type { FileFormat } from './file-format.ts';

const COMPOUND_FILE = '\xd0\xcf\x11\xe0\xa1\xb1';
const MAX_MEGABYTES = 100;
/** The empty cells before a row's last one count too, since they take memory and no room in the file. */
const MAX_CELLS = 32_000_000;
const MAX_FORMAT_LENGTH = 255;
const FIRST_EAST_ASIAN_FORMAT = 27;
const [BIFF5, BIFF8] = [0x500, 0x600];
const CHART_SHEET = 0x20;

// The types of record, by the specification's names.
const [BOF, EOF, CONTINUE, FILE_PASS] = [0x809, 0x0a, 0x3c, 0x2f];
const [CODE_PAGE, DATE_1904, FORMAT, XF, BOUND_SHEET, SST] = [0x42, 0x22, 0x41e, 0xe0, 0x85, 0xfc];
const [LABEL, RSTRING, LABEL_SST, NUMBER, RK, MUL_RK] = [0x204, 0xd6, 0xfd, 0x203, 0x27e, 0xbd];
const [BOOL_ERR, FORMULA, STRING] = [0x205, 0x06, 0x207];
/** Apple's Numbers writes a formula under the type that it had in Excel 4. */
const OLD_FORMULA = 0x406;

/** The code pages that iconv does not know by their numbers. */
const CHARSETS: Record<number, string> = { 32768: 'macintosh', 65001: 'utf8' };

export const xls: FileFormat = {
  async open({ signature, bytes }) {
    if (!signature.startsWith(COMPOUND_FILE)) return undefined;
    const content = await wholeContent(bytes, MAX_MEGABYTES, 'an .xls workbook');
    try {
      const stream = streamOf(content, ['workbook', 'book']);
      if (stream === undefined) throw new Error('no sheets can be found in it');
      return { kind: 'workbook', sheets: new Workbook().read(stream) };
    } catch (error) {
      if (error instanceof UnreadableFileError) throw error;
      // A Buffer throws a RangeError when it is read past its end.
      const cause = error instanceof RangeError ? 'a part of it is cut short' : (error as Error).message;
      throw new UnreadableFileError(
        `the workbook is damaged or has a password (${cause}). Save it again without one.`,
      );
    }
  },
};

/** One record, with the CONTINUE records that hold the rest of a long one. */
class BiffRecord {
  readonly type: number;
  readonly data: Buffer;
  /** Where the next record starts in the stream. */
  readonly end: number;
  /** The place in `data` from which the methods read on. */
  at = 0;
  /** Where each part ends in `data`, the last first. */
  readonly #partEnds: number[] = [];

  constructor(stream: Buffer, start: number) {
    this.type = stream.readUInt16LE(start);
    const parts: Buffer[] = [];
    let [end, length] = [start, 0];
    do {
      const size = stream.readUInt16LE(end + 2);
      end += 4 + size;
      if (size === 0) continue;
      length += size;
      parts.push(stream.subarray(end - size, end));
      this.#partEnds.push(length);
    } while (end + 4 <= stream.length && stream.readUInt16LE(end) === CONTINUE);
    this.#partEnds.reverse();
    this.data = parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
    this.end = end;
  }

  take(bytes: number): number {
    this.at += bytes;
    return this.data.readUIntLE(this.at - bytes, bytes);
  }

  bytes(length: number): Buffer {
    this.at += length;
    if (this.at > this.data.length) throw new Error('a text is cut short');
    return this.data.subarray(this.at - length, this.at);
  }

  /** A text of BIFF8. Where it runs into the next part, a byte says anew whether its characters have one byte or two. */
  text(length: number): string {
    let flags = this.take(1);
    const formatting = flags & 8 ? 4 * this.take(2) : 0;
    const phonetics = flags & 4 ? this.take(4) : 0;
    let text = '';
    while (text.length < length) {
      while ((this.#partEnds.at(-1) ?? Infinity) < this.at) this.#partEnds.pop();
      const partEnd = this.#partEnds.at(-1) ?? this.at;
      const end = Math.min(partEnd, this.at + (length - text.length) * (flags & 1 ? 2 : 1));
      text += this.data.toString(flags & 1 ? 'utf16le' : 'latin1', this.at, end);
      this.at = end;
      // Some files overstate the length of a number format, which loses nothing.
      if (this.type === FORMAT && end === this.data.length) break;
      if (text.length < length) flags = this.take(1);
    }
    this.at += formatting + phonetics;
    return text;
  }
}

/** A sheet's cells by row, from 0. */
type Grid = Map<number, string[]>;

class Workbook {
  #version = 0;
  #charset = 'cp1252';
  #from1904 = false;
  #cellCount = 0;
  readonly #strings: string[] = [];
  /** East Asian date formats stay counts of days here, so that a file gives the rows that earlier releases gave. */
  readonly #formats = new Map(BUILT_IN_FORMATS.filter(([number]) => number < FIRST_EAST_ASIAN_FORMAT));
  /** The number of each cell style's format. */
  readonly #styles: number[] = [];
  /** By where they start in the stream. */
  readonly #sheets = new Map<number, { name: string; hidden: boolean; grid: Grid }>();
  /** The last formula, whose result is in the next STRING record if it is text. */
  #formula = { row: 0, column: 0 };

  read(stream: Buffer): Sheet[] {
    if (stream.readUInt16LE(0) !== BOF) throw new Error('it is of no known version of Excel');
    this.#version = stream.readUInt16LE(4);
    if (this.#version !== BIFF5 && this.#version !== BIFF8)
      throw new Error('it is of no known version of Excel');
    let end = this.#eachRecord(stream, 0, (record) => this.#readShared(record));
    return [...this.#sheets]
      .sort(([a], [b]) => a - b)
      .map(([start, { name, hidden, grid }]) => {
        if (start < end || stream.readUInt16LE(start) !== BOF) throw new Error('a sheet is out of place');
        // A chart sheet has cell records too, but they only repeat what it draws.
        if (stream.readUInt16LE(start + 6) !== CHART_SHEET)
          end = this.#eachRecord(stream, start, (record) => this.#readCells(record, grid));
        const rows = [...grid]
          .sort(([a], [b]) => a - b)
          .flatMap(([row, cells]) => rowOf(row + 1, cells) ?? []);
        const head = rows.slice(0, HEAD_ROWS);
        return {
          name,
          hidden,
          description: 'Excel 97 workbook',
          head,
          eachRow: async (take) => rows.forEach(take),
        };
      });
  }

  /** Reads from a BOF record to its EOF, and gives the place after that. A chart has such a pair inside a sheet's. */
  #eachRecord(stream: Buffer, start: number, take: (record: BiffRecord) => void): number {
    let [at, depth] = [start, 0];
    do {
      const record = new BiffRecord(stream, at);
      if (record.type === BOF) depth++;
      else if (record.type === EOF) depth--;
      else if (depth === 1) take(record);
      at = record.end;
    } while (depth > 0);
    return at;
  }

  #readShared(record: BiffRecord): void {
    switch (record.type) {
      case FILE_PASS:
        throw new Error('it is encrypted');
      case CODE_PAGE: {
        const page = record.take(2);
        this.#charset = CHARSETS[page] ?? (iconv.encodingExists(`${page}`) ? `${page}` : 'cp1252');
        break;
      }
      case DATE_1904:
        this.#from1904 = record.take(2) === 1;
        break;
      case FORMAT: {
        const [number, format] = [record.take(2), this.#text(record, this.#version === BIFF8 ? 2 : 1)];
        if (format.length > MAX_FORMAT_LENGTH) throw new Error('a number format is too long');
        this.#formats.set(number, format);
        break;
      }
      case XF:
        this.#styles.push(record.data.readUInt16LE(2));
        break;
      case BOUND_SHEET: {
        const [start, hidden] = [record.take(4), (record.take(2) & 3) !== 0];
        this.#sheets.set(start, { name: this.#text(record, 1), hidden, grid: new Map() });
        break;
      }
      case SST:
        // The record starts with two counts, which some programs write wrongly.
        for (record.at = 8; record.at + 3 <= record.data.length; ) this.#strings.push(this.#text(record, 2));
    }
  }

  #readCells(record: BiffRecord, grid: Grid): void {
    const { type, data } = record;
    if (type === STRING) this.#put(grid, this.#formula.row, this.#formula.column, this.#text(record, 2));
    if (![LABEL_SST, LABEL, RSTRING, NUMBER, RK, MUL_RK, BOOL_ERR, FORMULA, OLD_FORMULA].includes(type))
      return;
    const [row, column, style] = [record.take(2), record.take(2), record.take(2)];
    const put = (text: string): void => this.#put(grid, row, column, text);
    switch (type) {
      case LABEL_SST: {
        const text = this.#strings[record.take(4)];
        if (text === undefined) throw new Error(`row ${row + 1} refers to a text that is missing`);
        put(text);
        break;
      }
      case LABEL:
      case RSTRING:
        put(this.#text(record, 2));
        break;
      case NUMBER:
        put(this.#show(data.readDoubleLE(6), style));
        break;
      case RK:
      case MUL_RK:
        for (let at = 4, next = column; at + 6 <= data.length; at += 6, next++)
          this.#put(grid, row, next, this.#show(rkNumber(data.readInt32LE(at + 2)), data.readUInt16LE(at)));
        break;
      case BOOL_ERR:
        put(data.readUInt8(7) ? '#N/A' : data[6] ? 'TRUE' : 'FALSE');
        break;
      case FORMULA:
      case OLD_FORMULA:
        this.#formula = { row, column };
        // A result that ends in two bytes of 255 is no number. Its first byte then says: text, Boolean, error or empty.
        if (data.readUInt16LE(12) !== 0xffff) put(this.#show(data.readDoubleLE(6), style));
        else put(['', data[8] ? 'TRUE' : 'FALSE', '#N/A'][data.readUInt8(6)] ?? '');
    }
  }

  #put(grid: Grid, row: number, column: number, text: string): void {
    const cells = grid.get(row) ?? [];
    this.#cellCount += Math.max(0, column + 1 - cells.length);
    if (this.#cellCount > MAX_CELLS)
      throw new UnreadableFileError('the workbook has over 32 million cells. Split it, or save it as CSV.');
    cells[column] = text;
    grid.set(row, cells);
  }

  #show(value: number, style: number): string {
    return showNumber(String(value), this.#formats.get(this.#styles[style] ?? 0) ?? '', this.#from1904);
  }

  /** A text after its length, which takes one byte or two. */
  #text(record: BiffRecord, lengthBytes: 1 | 2): string {
    const length = record.take(lengthBytes);
    const text =
      this.#version === BIFF8 ? record.text(length) : iconv.decode(record.bytes(length), this.#charset);
    return text.replace(/\r\n?/g, '\n');
  }
}

/** A number in 30 bits. Bit 1 says that they are an integer and not the top of a double, and bit 0 that it is in hundredths. */
function rkNumber(bits: number): number {
  const double = Buffer.alloc(8);
  double.writeInt32LE(bits & ~3, 4);
  return (bits & 2 ? bits >> 2 : double.readDoubleLE(0)) / (bits & 1 ? 100 : 1);
}
