// The model's file in the data folder. It is derived, so it is not synced, and any trouble with it costs only a training.
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { isWhole } from '../../model/bytes.ts';

export class ModelFile {
  readonly #path: string;
  readonly #draft: string;
  readonly #log: Logger;
  #lastWarning: string | undefined;

  constructor(dataFolder: string, log: Logger) {
    this.#path = join(dataFolder, 'model');
    this.#draft = `${this.#path}.new`;
    this.#log = log;
  }

  /** Nothing if there is none, or if it is damaged. */
  async read(): Promise<Uint8Array | undefined> {
    try {
      const bytes = await readFile(this.#path);
      if (!isWhole(bytes)) throw new Error('it does not match its checksum');
      return bytes;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT')
        this.#warn("can't be read, so it is trained anew", error);
      return undefined;
    }
  }

  /** If that fails, the earlier model goes too, as it may know of what has been deleted. */
  async write(bytes: Uint8Array): Promise<void> {
    try {
      await writeFile(this.#draft, bytes);
      await rename(this.#draft, this.#path);
      this.#lastWarning = undefined;
    } catch (error) {
      this.#warn("can't be saved, so the next start trains it anew", error);
      await this.remove();
    }
  }

  async remove(): Promise<void> {
    for (const path of [this.#path, this.#draft])
      await rm(path, { force: true }).catch((error) => this.#warn("can't be removed", error));
  }

  #warn(trouble: string, error: unknown): void {
    const warning = `The model ${this.#path} ${trouble}: ${(error as Error).message}`;
    if (warning !== this.#lastWarning) this.#log.warn(warning);
    this.#lastWarning = warning;
  }
}
