// Writes .xls workbooks: whole with SheetJS, or record by record for what SheetJS does not write.
import { CFB, utils, write } from '@e965/xlsx';

export const writtenXls = (rows, bookType = 'biff8') =>
  write(utils.book_new(utils.aoa_to_sheet(rows), 'Orders'), { type: 'buffer', bookType, bookSST: true });

export function xlsStream(file) {
  const streams = CFB.read(file, { type: 'buffer' });
  return Buffer.from((CFB.find(streams, 'Workbook') ?? CFB.find(streams, 'Book')).content);
}

export function compoundFile(stream, name = 'Workbook') {
  const streams = CFB.utils.cfb_new();
  CFB.utils.cfb_add(streams, name, stream);
  return Buffer.from(CFB.write(streams, { type: 'buffer' }));
}

/** A number takes two bytes, a list gives single bytes, and text is Latin-1. */
export function record(type, ...fields) {
  const bytesOf = (field) =>
    Buffer.from(typeof field === 'number' ? [field & 255, field >> 8] : field, 'latin1');
  const data = Buffer.concat(fields.map(bytesOf));
  return Buffer.concat([bytesOf(type), bytesOf(data.length), data]);
}

/** The sheets are named A, B and so on. */
export function xlsOf(shared, sheets, version = 0x600) {
  const part = (kind, records) =>
    Buffer.concat([record(0x809, version, kind, 0, 0), ...records, record(0x0a)]);
  const parts = sheets.map(({ records, kind = 0x10 }) => part(kind, records));
  const first = (length) =>
    part(5, [
      ...shared,
      ...sheets.map(({ hidden = 0 }, at) => {
        const start = length + Buffer.concat(parts.slice(0, at)).length;
        return record(0x85, start & 0xffff, start >> 16, hidden, version === 0x600 ? 1 : [1], [65 + at]);
      }),
    ]);
  return compoundFile(Buffer.concat([first(first(0).length), ...parts]));
}
