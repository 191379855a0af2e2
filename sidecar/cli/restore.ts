import { readBackup } from '../backup/file.ts';
import { Inventory, restoringChanges } from '../backup/restore.ts';
import { InvalidBackupError } from '../backup/rows.ts';
import { bytesOf, firstChunk, gunzipped, openInput } from '../import/bytes/input.ts';
import { UnreadableFileError } from '../import/file.ts';
import { type Change, encodeChange } from '../journal/change.ts';
import { keyOf } from '../settings/table.ts';
import { counted } from '../text/counted.ts';
import { Tally } from './backup.ts';
import { SidecarClient } from './client.ts';
import { withProgress } from './progress.ts';
import { waitNotice } from './upload.ts';

/** Under the megabyte at which proxies commonly refuse a body. */
const BATCH_LENGTH = 256 * 1024;
const BATCH_ROWS = 1000;

export async function runRestore(
  path: string,
  { url, merge = false }: { url: string; merge?: boolean },
): Promise<void> {
  const client = new SidecarClient(url);
  const refuse = (error: NodeJS.ErrnoException): never => {
    const isOfFile =
      error instanceof InvalidBackupError || error instanceof UnreadableFileError || error.syscall;
    const cause = error.code === 'ENOENT' ? 'there is no such file.' : error.message;
    throw isOfFile
      ? new Error(`${path === '-' ? 'standard input' : path}: ${cause} Nothing was changed.`)
      : error;
  };
  const file = await openInput(path).catch(refuse);
  try {
    const isGzip = (await firstChunk(bytesOf(file))).toString('hex', 0, 2) === '1f8b';
    const read = (show: (share: number) => void): AsyncIterable<Change> =>
      readBackup((isGzip ? gunzipped(bytesOf(file, show)) : bytesOf(file, show))());
    const backup = await withProgress(`checking ${path}`, (show) => inventoryOf(read(show))).catch(refuse);
    const held = await inventoryOf(
      readBackup(client.stream('/v1/backup')),
      merge ? Number.POSITIVE_INFINITY : 1,
    );
    if (held.rows > 0 && !merge)
      throw new Error(
        `${client.url} holds data already, and nothing was changed. Restore into an empty sidecar, or pass --merge to add what this one lacks.`,
      );
    await withProgress(`restoring ${path}`, (show) =>
      send(restoringChanges(read(show), backup, held), client),
    );
  } finally {
    await file.close();
  }
}

async function inventoryOf(
  changes: AsyncIterable<Change>,
  mostRows = Number.POSITIVE_INFINITY,
): Promise<Inventory> {
  const inventory = new Inventory();
  for await (const change of changes) {
    inventory.add(change);
    if (inventory.rows >= mostRows) break;
  }
  return inventory;
}

async function send(changes: AsyncIterable<Change>, client: SidecarClient): Promise<void> {
  const [tally, onWait] = [new Tally(), waitNotice()];
  let [batch, rows, sent, leftOut] = ['', 0, 0, 0];
  const flush = async (): Promise<void> => {
    const receipt = await client.load<{ documentsLeftOut: number }>(
      ['POST', '/v1/restore'],
      batch,
      onWait,
      'accepted',
    );
    [batch, rows, sent, leftOut] = ['', 0, sent + rows, leftOut + receipt.documentsLeftOut];
  };
  try {
    for await (const change of changes) {
      tally.add(change);
      batch += `${encodeChange(change)}\n`;
      if (++rows === BATCH_ROWS || batch.length >= BATCH_LENGTH) await flush();
    }
    if (rows > 0) await flush();
  } catch (error) {
    if (sent > 0)
      console.error(`Stopped after ${counted(sent, 'row')}. Restore again with --merge to finish.`);
    throw error;
  }
  console.log(`Restored ${tally} to ${client.url}.`);
  if (leftOut > 0)
    console.error(
      `Warning: the sidecar left out ${counted(leftOut, 'item document')}, since ${keyOf('documentsEnabled')} is off.`,
    );
}
