// Everything that the sidecar keeps, out and in again. `relateit backup` and `relateit restore` call these.
import { LINES, RESTORED } from '../../api/schemas.ts';
import type { App, Context } from '../context.ts';
import { NDJSON_TYPE, sendPieces } from '../replies/send.ts';
import { readBodyText } from '../requests/body.ts';

export function addBackup(app: App, { settings, shop, logs }: Context): void {
  app.get('/v1/backup', {
    config: { access: 'admin' },
    schema: { summary: 'Take a backup of everything', response: { 200: LINES } },
    exposeHeadRoute: false,
    handler: (_request, reply) => sendPieces(reply, NDJSON_TYPE, shop.backup(), logs.indexing),
  });

  app.post('/v1/restore', {
    config: { access: 'admin' },
    schema: {
      summary: 'Write some rows of a backup, all or none. It is "relateit restore" that checks a whole file.',
      response: { 202: RESTORED },
    },
    async handler(request, reply) {
      const rows = await readBodyText(request, { ...shop.restoreLimit, timeoutMs: settings.clientTimeoutMs });
      return reply.code(202).send(await shop.restore(rows));
    },
  });
}
