import { open, rename, rm, stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import type { RelateitClient } from '../../api/client.ts';
import type { Change } from '../../journal/change.ts';
import { counted } from '../../text/counted.ts';
import { connect } from '../calls/connection.ts';
import { withUrl } from '../flags/shared.ts';
import { print, printable } from '../output/terminal.ts';

const NOUNS: Partial<Record<Change['kind'], string>> = {
  put: 'basket',
  'put-product': 'product',
  'merge-product': 'product',
  document: 'item document',
};

/** How much of each sort a backup or a restore has. */
export class Tally {
  readonly #counts = new Map([...Object.values(NOUNS), 'other record'].map((noun) => [noun, 0]));

  add({ kind }: Change): void {
    const noun = NOUNS[kind] ?? 'other record';
    this.#counts.set(noun, (this.#counts.get(noun) as number) + 1);
  }

  toString(): string {
    return new Intl.ListFormat('en-GB').format(
      [...this.#counts].map(([noun, count]) => counted(count, noun)),
    );
  }
}

export function backupCommand(): Command {
  return withUrl(new Command('backup'))
    .description('save everything that a running sidecar keeps')
    .argument('<file>', 'gzipped if its name ends in .gz; - is standard output')
    .action(runBackup);
}

async function runBackup(path: string, { url }: { url: string }): Promise<void> {
  const client = connect(url);
  const tally = new Tally();
  const chunks = checked(backupOf(client), tally);
  if (path === '-') for await (const chunk of chunks) await print(chunk);
  else await save(chunks, path);
  (path === '-' ? console.error : console.log)(
    `Saved ${tally} from ${client.url} to ${path === '-' ? 'standard output' : printable(path)}.`,
  );
}

export async function* backupOf(client: RelateitClient): AsyncIterable<Buffer> {
  for await (const chunk of (await client.backUp()).chunks())
    yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

/** Passes a backup on, and fails at its end unless it was whole. */
async function* checked(chunks: AsyncIterable<Buffer>, tally: Tally): AsyncIterable<Buffer> {
  const { readBackup } = await import('../../backup/file.ts');
  const { InvalidBackupError } = await import('../../backup/rows.ts');
  const read: Buffer[] = [];
  async function* keeping(): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      read.push(chunk);
      yield chunk;
    }
  }
  try {
    for await (const change of readBackup(keeping())) {
      tally.add(change);
      if (read.length > 0) yield* read.splice(0);
    }
  } catch (error) {
    throw error instanceof InvalidBackupError
      ? new Error(`what the sidecar sent is no whole backup: ${error.message}`)
      : error;
  }
  yield* read;
}

/** An earlier backup of that name stays until the new one is whole and on disk. Only its owner may read it. */
async function save(chunks: AsyncIterable<Buffer>, path: string): Promise<void> {
  if ((await stat(path).catch(() => undefined))?.isFile() === false)
    throw new Error(`${path} is not a plain file. Name one, or - for standard output.`);
  const { createGzip } = await import('node:zlib');
  const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.partial`;
  try {
    const file = (await open(draft, 'wx', 0o600)).createWriteStream({ flush: true });
    await (path.endsWith('.gz') ? pipeline(chunks, createGzip(), file) : pipeline(chunks, file));
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    const { syscall, message } = error as NodeJS.ErrnoException;
    throw syscall === undefined ? error : new Error(`${path} can't be written: ${message.split(',')[0]}.`);
  }
}
