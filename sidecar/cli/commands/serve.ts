import { resolve } from 'node:path';
import { Command } from 'commander';
import type { FastifyInstance } from 'fastify';
import { withSettingFlags } from '../flags/shared.ts';
import { keepTicksFast } from '../server/fast-ticks.ts';
import { listen } from '../server/listen.ts';

/** After a signal, requests get this long to finish, and the store the rest of the grace period. */
const DRAIN_MS = 15_000;
const GRACE_MS = 28_000;

export function serveCommand(): Command {
  return withSettingFlags(new Command('serve').description('run the sidecar'), runSidecar);
}

/** Starts the service, and stops it in good order on a signal. */
async function runSidecar(definitions: readonly string[]): Promise<void> {
  keepTicksFast();
  const { default: closeWithGrace } = await import('close-with-grace');
  const { buildApp } = await import('../../http/server/app.ts');
  const { isLoopback } = await import('../../http/plugins/access.ts');
  const { openLogs } = await import('../../log/logs.ts');
  const { loadSettings } = await import('../../settings/load.ts');
  const { keyOf } = await import('../../settings/table.ts');
  const { openStore } = await import('../server/open-store.ts');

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
  // This holds on loopback too, since the storefront is of no use until a proxy lets the public in.
  if (settings.storefrontEnabled && !(settings.readKey && settings.writeKey)) {
    const unset = (['readKey', 'writeKey'] as const).filter((name) => !settings[name]).map(keyOf);
    const risks = [!settings.readKey && 'read your sales figures', !settings.writeKey && 'send false orders'];
    log.warn(
      `The storefront is on, and whoever can reach more than /storefront/ can ${risks.filter(Boolean).join(' and ')}. Set ${unset.join(' and ')}.`,
    );
  }

  const store = await openStore(settings, logs);
  let app: FastifyInstance;
  let url: string;
  try {
    app = await buildApp(settings, store, logs);
    url = await listen(app, settings);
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

  log.info({ url, store: store.status().store, data: resolve(settings.dataFolder) }, `Listening on ${url}`);
}
