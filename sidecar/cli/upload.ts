import type { FileRecord, OrderFile } from '../import/file.ts';
import { sendRecords } from '../import/send.ts';
import { counted } from '../text/counted.ts';
import type { LoadRoute, SidecarClient } from './client.ts';
import { withProgress } from './progress.ts';
import { printable } from './terminal.ts';

/** Sends one kind of record from any number of files, under a progress bar. */
export class Upload {
  /** How many records are safely with the sidecar. */
  accepted = 0;
  readonly #client: SidecarClient;
  readonly #route: LoadRoute;
  readonly #noun: string;

  constructor(client: SidecarClient, route: LoadRoute, noun: 'basket' | 'product') {
    this.#client = client;
    this.#route = route;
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
          (ndjson) => this.#client.load(this.#route, ndjson, onWait),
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

/** Says why a command waits, once for each reason. */
export function waitNotice(): (reason: string) => void {
  let lastReason = '';
  return (reason) => {
    if (reason !== lastReason)
      console.error(`${process.stderr.isTTY ? '\n' : ''}Waiting: ${printable(reason)}`);
    lastReason = reason;
  };
}
