// A log file that always has the name it was given, as Log4j's did in Relateit, so that `tail -F` and log collectors
// find it. When a new day starts or it is full, it is renamed and a new one is opened. Writes are synchronous, so the
// last lines before a crash are not lost.
import { existsSync, lstatSync, renameSync } from 'node:fs';
import { join, parse } from 'node:path';
import { DateTime } from 'luxon';
import type { DestinationStream } from 'pino';
import { openDestination } from './destination.ts';

const MAX_BYTES = 50 * 2 ** 20;

export class RollingFile implements DestinationStream {
  readonly #path: string;
  readonly #destination: ReturnType<typeof openDestination>;
  /** False for a device, a pipe or a link, such as /dev/stdout, which must not be renamed. */
  readonly #rolls: boolean;
  #bytes: number;
  /** The end of the local day whose lines the file holds. */
  #endOfDay: number;

  constructor(path: string) {
    this.#path = path;
    this.#destination = openDestination(path);
    const stats = lstatSync(path);
    this.#rolls = stats.isFile();
    this.#bytes = stats.size;
    this.#endOfDay = endOfDay(stats.mtimeMs);
  }

  write(line: string): void {
    const now = Date.now();
    if (this.#rolls && (now > this.#endOfDay || this.#bytes >= MAX_BYTES)) {
      if (this.#bytes > 0) this.#roll();
      this.#bytes = 0;
      this.#endOfDay = endOfDay(now);
    }
    this.#bytes += Buffer.byteLength(line);
    this.#destination.write(line);
  }

  #roll(): void {
    try {
      // Another program, such as logrotate, may have moved it already.
      if (existsSync(this.#path)) renameSync(this.#path, this.#archivePath());
      this.#destination.reopen();
    } catch {
      // The lines go on into the file that is open, and the next roll tries again.
    }
  }

  /** For `indexing.log`, the first of `indexing.2024-03-02.1.log`, `indexing.2024-03-02.2.log`… that is free. */
  #archivePath(): string {
    const { dir, name, ext } = parse(this.#path);
    const day = DateTime.fromMillis(this.#endOfDay).toISODate();
    for (let number = 1; ; number++) {
      const path = join(dir, `${name}.${day}.${number}${ext || '.log'}`);
      if (!existsSync(path)) return path;
    }
  }
}

function endOfDay(time: number): number {
  return DateTime.fromMillis(time).endOf('day').toMillis();
}
