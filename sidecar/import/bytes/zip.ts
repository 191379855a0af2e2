import type { FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { type Entry, fromFdPromise } from 'yauzl';
import { UnreadableFileError } from '../errors.ts';
import type { Bytes } from './input.ts';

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
