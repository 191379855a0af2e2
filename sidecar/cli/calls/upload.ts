import { type LoadOutcome, RelateitError } from '../../api/client.ts';
import type { FileRecord, OrderFile } from '../../import/file.ts';
import { sendRecords } from '../../import/send.ts';
import { counted } from '../../text/counted.ts';
import { waitNotice, withProgress } from '../output/progress.ts';
import { patiently } from './connection.ts';

type Load = (ndjson: string) => Promise<LoadOutcome>;

/** Sends one kind of record from any number of files, under a progress bar. */
export class Upload {
  /** How many records are safely with the sidecar. */
  accepted = 0;
  readonly #load: Load;
  readonly #noun: string;

  constructor(noun: 'basket' | 'product', load: Load) {
    this.#load = load;
    this.#noun = noun;
  }

  async send(
    records: Iterable<FileRecord>,
    file: Pick<OrderFile, 'path' | 'report' | 'size' | 'ordered'>,
  ): Promise<void> {
    const earlier = this.accepted;
    const onWait = waitNotice();
    try {
      await withProgress(`sending ${file.path}`, (show) =>
        sendRecords(
          records,
          file,
          (ndjson) => loadPatiently(this.#load, ndjson, onWait),
          (count) => {
            this.accepted += count;
            show((this.accepted - earlier) / file.size);
          },
        ),
      );
    } catch (error) {
      if (this.accepted > 0)
        console.error(
          `Stopped after ${counted(this.accepted, this.#noun)}. Importing again counts none twice.`,
        );
      throw error;
    }
  }
}

/** The outcome of a load, even of one whose records were all refused. */
export function loadPatiently(load: Load, ndjson: string, onWait = waitNotice()): Promise<LoadOutcome> {
  return patiently(() => load(ndjson), onWait).catch((error) => {
    if (error instanceof RelateitError && error.status === 400 && error.reply?.refused)
      return error.reply as LoadOutcome;
    throw error;
  });
}
