// Microsoft's compound file, [MS-CFB]: a small file system in one file. A stream is a chain of sectors, and an
// allocation table gives each sector's successor. Short streams are chained in the same way inside one "mini stream".

const HEADER_TABLE_SECTORS = { start: 76, end: 512 };
/** Numbers above this one end a chain or mark a sector as unused. */
const LAST_SECTOR = 0xfffffffa;
const MINI_SECTOR_SIZE = 64;
const MINI_STREAM_CUTOFF = 4096;
const ENTRY_SIZE = 128;
const STREAM_ENTRY = 2;

/**
 * The stream of the first of these lower-case names that the file has.
 * @throws Error if the file is damaged
 */
export function streamOf(file: Buffer, names: readonly string[]): Buffer | undefined {
  const size = 2 ** file.readUInt16LE(30);
  if (size !== 512 && size !== 4096) throw new Error('its sectors have an unknown size');
  const sectors = file.subarray(size);
  const table = allocationTable(file, size);
  const directory = chain(sectors, size, table, file.readUInt32LE(48));
  const contentOf = (entry: Buffer, mini: boolean): Buffer => {
    const [first, length] = [entry.readUInt32LE(116), entry.readUInt32LE(120)];
    if (!mini) return chain(sectors, size, table, first, length);
    const miniTable = chain(sectors, size, table, file.readUInt32LE(60));
    return chain(contentOf(directory, false), MINI_SECTOR_SIZE, miniTable, first, length);
  };
  const entries = topEntries(directory);
  const entry = names.map((name) => entries.get(name)).find((found) => found?.[66] === STREAM_ENTRY);
  return entry && contentOf(entry, entry.readUInt32LE(120) < MINI_STREAM_CUTOFF);
}

/** The header lists the table's first sectors. Further lists each end in the number of the next. */
function allocationTable(file: Buffer, size: number): Buffer {
  const sector = (number: number): Buffer => file.subarray((number + 1) * size, (number + 2) * size);
  const needed = Math.ceil(file.length / size / (size / 4));
  const parts: Buffer[] = [];
  let list = file.subarray(HEADER_TABLE_SECTORS.start, HEADER_TABLE_SECTORS.end);
  for (let at = 0, next = file.readUInt32LE(68); parts.length < needed; at += 4) {
    if (at === list.length) {
      if (next > LAST_SECTOR) break;
      [list, next, at] = [sector(next).subarray(0, -4), sector(next).readUInt32LE(size - 4), 0];
    }
    parts.push(sector(list.readUInt32LE(at)));
  }
  return Buffer.concat(parts);
}

function chain(sectors: Buffer, size: number, table: Buffer, first: number, length = Infinity): Buffer {
  const parts = new Map<number, Buffer>();
  for (let at = first; at <= LAST_SECTOR && parts.size * size < length; at = table.readUInt32LE(at * 4)) {
    if (parts.has(at)) throw new Error('its sectors form a loop');
    // The file's last sector need not be filled up.
    const needed = length === Infinity ? 1 : Math.min(size, length - parts.size * size);
    if (at * size + needed > sectors.length) throw new Error('it is cut short');
    parts.set(at, sectors.subarray(at * size, (at + 1) * size));
  }
  return Buffer.concat([...parts.values()]).subarray(0, length);
}

/** The root's children by name. They form a tree, which leaves out the streams of embedded documents. */
function topEntries(directory: Buffer): Map<string, Buffer> {
  const entries = new Map<string, Buffer>();
  const found = new Set([directory.readUInt32LE(76)]);
  for (const number of found) {
    const entry = directory.subarray(number * ENTRY_SIZE, (number + 1) * ENTRY_SIZE);
    if (entry.length < ENTRY_SIZE) continue;
    entries.set(entry.toString('utf16le', 0, 64).replace(/\0.*/s, '').toLowerCase(), entry);
    found.add(entry.readUInt32LE(68)).add(entry.readUInt32LE(72));
  }
  return entries;
}
