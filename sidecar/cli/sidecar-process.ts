import { type AddressInfo, isIPv6 } from 'node:net';
import { resolve } from 'node:path';
import closeWithGrace from 'close-with-grace';
import type { FastifyInstance } from 'fastify';
import { buildApp } from '../http/app.ts';
import { isLoopback } from '../http/security.ts';
import { openLogs } from '../log/logs.ts';
import { loadSettings } from '../settings/load.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import { openStore } from './open-store.ts';

/** After a signal, requests get this long to finish, and the store the rest of the grace period. */
const DRAIN_MS = 15_000;
const GRACE_MS = 28_000;

/** Starts the service, and stops it in good order on a signal. */
export async function runSidecar(definitions: readonly string[]): Promise<void> {
  const { settings, warnings, notices } = loadSettings(definitions, process.env);
  const logs = await openLogs(settings);
  const log = logs.service;
  for (const warning of warnings) log.warn(warning);
  for (const notice of notices) log.info(notice);
  if (!settings.writeKey && !isLoopback(settings.host)) {
    log.warn(
      `Anyone who can reach ${settings.host} can add baskets. Set ${keyOf('writeKey')}; until then, deleting and exporting are off.`,
    );
  }

  const store = await openStore(settings, logs);
  let app: FastifyInstance;
  try {
    app = await buildApp(settings, store, logs);
    await listen(app, settings);
  } catch (error) {
    await store.close();
    throw error;
  }

  closeWithGrace(
    { delay: GRACE_MS, logger: log, onSecondSignal: () => log.info('Already stopping') },
    async ({ err, signal }) => {
      if (err) log.fatal({ err }, 'Stopping after a fault');
      else log.info(`Stopping on ${signal}`);
      // A kept-alive connection turns idle only once its request is answered.
      const sweep = setInterval(() => app.server.closeIdleConnections(), 25);
      const cutOff = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
      await app.close();
      clearInterval(sweep);
      clearTimeout(cutOff);
      await store.close();
    },
  );

  const { address, port } = app.server.address() as AddressInfo;
  const url = `${settings.tlsCertFile ? 'https' : 'http'}://${isIPv6(address) ? `[${address}]` : address}:${port}`;
  log.info({ url, store: store.vitals().store, data: resolve(settings.dataFolder) }, `Listening on ${url}`);
}

async function listen(app: FastifyInstance, { host, port }: Settings): Promise<void> {
  try {
    await app.listen({ host, port, backlog: 4096 });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE')
      throw new Error(`Port ${port} on ${host} is already in use. Choose another with --port.`);
    throw new Error(
      `The sidecar can't listen on ${host}, port ${port}: ${message}. Check --host and --port.`,
    );
  }
}
