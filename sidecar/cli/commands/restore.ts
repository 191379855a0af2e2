import { Command } from 'commander';
import type { RelateitClient } from '../../api/client.ts';
import type { Inventory } from '../../backup/restore.ts';
import { UnreadableFileError } from '../../import/file.ts';
import type { Change } from '../../journal/change.ts';
import { counted } from '../../text/counted.ts';
import { connect, patiently } from '../calls/connection.ts';
import { withUrl } from '../flags/shared.ts';
import { waitNotice, withProgress } from '../output/progress.ts';
import { backupOf, Tally } from './backup.ts';

export function restoreCommand(): Command {
  return withUrl(new Command('restore'))
    .description('check a backup, and send it to an empty sidecar')
    .argument('<file>', 'a file that backup made, gzipped or not; - is standard input')
    .option('--merge', 'add to a sidecar that holds data; what it has stays')
    .action(runRestore);
}

async function runRestore(
  path: string,
  { url, merge = false }: { url: string; merge?: boolean },
): Promise<void> {
  const { readBackup } = await import('../../backup/file.ts');
  const { Inventory, restoringChanges } = await import('../../backup/restore.ts');
  const { InvalidBackupError } = await import('../../backup/rows.ts');
  const { bytesOf, openInput, withoutGzip } = await import('../../import/bytes/input.ts');
  const client = connect(url);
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
    const read = async function* (show: (share: number) => void): AsyncIterable<Change> {
      yield* readBackup((await withoutGzip(bytesOf(file, show)))());
    };
    const backup = await withProgress(`checking ${path}`, (show) => fill(new Inventory(), read(show))).catch(
      refuse,
    );
    const held = await fill(
      new Inventory(),
      readBackup(backupOf(client)),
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

async function fill(
  inventory: Inventory,
  changes: AsyncIterable<Change>,
  mostRows = Number.POSITIVE_INFINITY,
): Promise<Inventory> {
  for await (const change of changes) {
    inventory.add(change);
    if (inventory.rows >= mostRows) break;
  }
  return inventory;
}

async function send(changes: AsyncIterable<Change>, client: RelateitClient): Promise<void> {
  const { encodeChange } = await import('../../journal/change.ts');
  const { BATCH_LENGTH, BATCH_RECORDS } = await import('../../import/send.ts');
  const { keyOf } = await import('../../settings/table.ts');
  const [tally, onWait] = [new Tally(), waitNotice()];
  let [batch, rows, sent, leftOut, expired] = ['', 0, 0, 0, 0];
  const flush = async (): Promise<void> => {
    const receipt = await patiently(() => client.restore(batch), onWait);
    leftOut += receipt.documentsLeftOut;
    expired += receipt.expired;
    [batch, rows, sent] = ['', 0, sent + rows];
  };
  try {
    for await (const change of changes) {
      tally.add(change);
      batch += `${encodeChange(change)}\n`;
      if (++rows === BATCH_RECORDS || batch.length >= BATCH_LENGTH) await flush();
    }
    if (rows > 0) await flush();
  } catch (error) {
    if (sent > 0)
      console.error(`Stopped after ${counted(sent, 'row')}. Restore again with --merge to finish.`);
    throw error;
  }
  console.log(`Restored ${tally} to ${client.url}.`);
  if (expired > 0)
    console.error(
      `Warning: the sidecar will not keep ${counted(expired, 'basket')} older than ${keyOf('retentionDays')} allows.`,
    );
  if (leftOut > 0)
    console.error(
      `Warning: the sidecar left out ${counted(leftOut, 'item document')}, since ${keyOf('documentsEnabled')} is off.`,
    );
}
