// A file's bytes, from disk or standard input, and out of gzip or a zip archive.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { crc32, createGunzip } from 'node:zlib';
import { type Entry, fromFdPromise } from 'yauzl';
import { UnreadableFileError } from '../file.ts';

/** Bytes that can be read from their start as often as needed. */
export type Bytes = () => AsyncIterable<Buffer>;

const CHUNK_BYTES = 64 * 1024;

/** A file, or standard input for `-`. What can be read only once is copied to an unlinked file first. */
export async function openInput(path: string): Promise<FileHandle> {
  if (path === '-') return copyOf(process.stdin);
  const found = await stat(path);
  if (found.isDirectory()) throw new UnreadableFileError('this is a folder. Name the files in it.');
  return found.isFile() ? open(path) : copyOf(createReadStream(path));
}

async function copyOf(stream: Readable): Promise<FileHandle> {
  const path = join(tmpdir(), `relateit-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  for await (const chunk of stream) await file.appendFile(chunk);
  return file;
}

/** @param onProgress told the share of the file that has been read */
export function bytesOf(file: FileHandle, onProgress?: (share: number) => void): Bytes {
  return async function* () {
    const { size } = await file.stat();
    // A file that is being appended to is read as far as it went at the start.
    for (let at = 0; at < size; ) {
      const length = Math.min(CHUNK_BYTES, size - at);
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, at);
      if (bytesRead === 0) return;
      at += bytesRead;
      onProgress?.(at / size);
      yield buffer.subarray(0, bytesRead);
    }
  };
}

export async function firstChunk(bytes: Bytes): Promise<Buffer> {
  for await (const chunk of bytes()) return chunk;
  return Buffer.alloc(0);
}

/** For the formats that can't be read as a stream. */
export async function wholeContent(bytes: Bytes, maxMegabytes: number, what: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of bytes()) {
    length += chunk.length;
    if (length > maxMegabytes * 1024 * 1024)
      throw new UnreadableFileError(
        `${what} may have ${maxMegabytes} MB at most. Split it, or save it as CSV.`,
      );
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Unpacks the bytes if they are gzip. */
export async function withoutGzip(bytes: Bytes): Promise<Bytes> {
  return (await firstChunk(bytes)).toString('hex', 0, 2) === '1f8b' ? gunzipped(bytes) : bytes;
}

function gunzipped(bytes: Bytes): Bytes {
  return async function* () {
    try {
      yield* pipeline(Readable.from(bytes()), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    } catch (error) {
      throw new UnreadableFileError(`the gzip data is damaged or cut short (${(error as Error).message}).`);
    }
  };
}

/** The files in a zip archive, by their paths. They can be read for as long as `file` is open. */
export async function openZip(
  file: FileHandle,
  onProgress?: (share: number) => void,
): Promise<Map<string, Bytes>> {
  const zip = await fromFdPromise(file.fd, { autoClose: false }).catch(damaged);
  async function* read(entry: Entry): AsyncIterable<Buffer> {
    let [checksum, done] = [0, 0];
    try {
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        done += chunk.length;
        onProgress?.(done / entry.uncompressedSize);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new Error('its checksum is wrong');
    } catch (error) {
      damaged(error);
    }
  }
  const files = new Map<string, Bytes>();
  try {
    for await (const entry of zip.eachEntry())
      if (!/\/$|^__MACOSX\//.test(entry.fileName)) files.set(entry.fileName, () => read(entry));
  } catch (error) {
    damaged(error);
  }
  return files;
}

function damaged(error: unknown): never {
  throw new UnreadableFileError(
    `the workbook or zip archive is damaged, cut short or encrypted (${(error as Error).message}).`,
  );
}
