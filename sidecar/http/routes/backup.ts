// Everything that the sidecar keeps, out and in again. `relateit backup` and `relateit restore` call these.
import { LINES, RESTORED } from '../../api/schemas.ts';
import { backupLines } from '../../backup/file.ts';
import { InvalidBackupError, readRow } from '../../backup/rows.ts';
import { maxExportedBytes } from '../../basket/size.ts';
import { keyOf } from '../../settings/table.ts';
import { ServiceError } from '../../shop/errors.ts';
import { readBodyText } from '../body.ts';
import type { App, Context } from '../context.ts';
import { NDJSON_TYPE, sendPieces } from '../send.ts';

export function addBackup(app: App, { settings, store, logs }: Context): void {
  app.get('/v1/backup', {
    config: { access: 'admin' },
    schema: { summary: 'Take a backup of everything', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler: (_request, reply) =>
      sendPieces(reply, NDJSON_TYPE, backupLines(store.contents(), store.now()), logs.indexing),
  });

  const maxBytes = Math.max(16 * 2 ** 20, maxExportedBytes(settings.maxBodyBytes));
  const tooLarge = (): ServiceError =>
    new ServiceError(
      'body_too_large',
      `These rows are larger than ${maxBytes} bytes. Send fewer, or raise ${keyOf('maxBodyBytes')}.`,
    );
  const keepsDocuments = settings.clientType !== 'http' || settings.documentsEnabled;
  app.post('/v1/restore', {
    config: { access: 'admin' },
    schema: {
      summary: 'Write some rows of a backup, all or none. It is "relateit restore" that checks a whole file.',
      response: { 202: RESTORED },
    },
    async handler(request, reply) {
      const text = await readBodyText(request, { maxBytes, timeoutMs: settings.clientTimeoutMs, tooLarge });
      const rows = readRows(text);
      const kept = rows.filter(({ kind }) => keepsDocuments || kind !== 'document');
      if (kept.length > 0) await store.write(kept);
      return reply.code(202).send({ accepted: kept.length, documentsLeftOut: rows.length - kept.length });
    },
  });
}

function readRows(text: string): ReturnType<typeof readRow>[] {
  try {
    return text.split('\n').flatMap((row, at) => (row.trim() === '' ? [] : readRow(row, at + 1)));
  } catch (error) {
    throw error instanceof InvalidBackupError
      ? new ServiceError('invalid_backup', `Nothing was written, as ${error.message}`)
      : error;
  }
}
