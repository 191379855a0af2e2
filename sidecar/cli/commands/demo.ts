// `relateit demo`: the example shop on a sidecar of its own. It reads no settings file and no environment variable, so
// it can't reach the user's data folder or cluster.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import type { FastifyInstance } from 'fastify';
import type { Change } from '../../journal/change.ts';
import type { Settings } from '../../settings/table.ts';
import type { Store } from '../../store/store.ts';
import { listen, PortInUseError } from '../server/listen.ts';

interface DemoOptions {
  readonly port?: string;
  readonly host: string;
}

const EXAMPLES = join(import.meta.dirname, '../../../examples');
/** A training that fails is logged and tried again. Counts make the rows meanwhile, so the demo starts without it. */
const MAX_TRAINING_WAIT_MS = 60_000;

export function demoCommand(): Command {
  return new Command('demo')
    .description('try an example shop on a throw-away sidecar')
    .option('--port <port>', 'the port to listen on (default: 8080, or a free one if that is in use)')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .action(runDemo);
}

async function runDemo({ port, host }: DemoOptions): Promise<void> {
  const { default: closeWithGrace } = await import('close-with-grace');
  const { DEFAULTS, SETTINGS } = await import('../../settings/table.ts');
  const { type, fallback } = SETTINGS.port;
  const portNumber = port === undefined ? fallback : type.parse(port);
  if (typeof portNumber !== 'number') throw new Error(`--port must be ${type.expects}.`);

  const dataFolder = mkdtempSync(join(tmpdir(), 'relateit-demo-'));
  process.once('exit', () => rmSync(dataFolder, { recursive: true, force: true }));
  const settings: Settings = {
    ...DEFAULTS,
    host,
    port: portNumber,
    dataFolder,
    storefrontEnabled: true,
    // So that a change in the explorer shows in the shop at once.
    storefrontCacheSeconds: 0,
  };
  const opening = openShop(settings);
  closeWithGrace({ logger: false }, async ({ err }) => {
    if (err) console.error(err);
    const { app } = await opening;
    app.server.closeAllConnections();
    await app.close();
  });

  const { app, store } = await opening;
  const url = await listen(app, settings).catch((error: unknown) => {
    if (port !== undefined || !(error instanceof PortInUseError)) throw error;
    console.log(`Port ${portNumber} is in use, so the demo takes another.\n`);
    return listen(app, { ...settings, port: 0 });
  });
  await firstTraining(store);
  console.log(`The shop      ${url}/shop/
The explorer  ${url}/
A command     relateit related tent --url ${url}

Press Ctrl-C to stop. Nothing is kept.`);
}

/** Until it has ended, rows know nothing of new products or trends. */
async function firstTraining(store: Store): Promise<void> {
  const deadline = performance.now() + MAX_TRAINING_WAIT_MS;
  while (store.status().rows.state === 'waiting' && performance.now() < deadline) await sleep(50);
}

async function openShop(settings: Settings): Promise<{ app: FastifyInstance; store: Store }> {
  const { buildApp } = await import('../../http/server/app.ts');
  const { builtFiles, fileSender, PAGE_HEADERS } = await import('../../http/replies/static-file.ts');
  const { openLogs } = await import('../../log/logs.ts');
  const { openEmbeddedStore } = await import('../../store/embedded/store.ts');
  const logs = await openLogs(settings);
  logs.service.level = 'warn';
  const store = await openEmbeddedStore(settings, logs);
  await store.write(await exampleChanges(settings));
  const app = await buildApp(settings, store, logs);
  app.addHook('onClose', () => store.close());

  const config = { access: 'open' } as const;
  app.get('/shop', { config }, (_request, reply) => reply.redirect('/shop/'));
  for (const file of builtFiles('demo'))
    app.get(`/shop/${file.replace('index.html', '')}`, { config }, fileSender(`demo/${file}`, PAGE_HEADERS));
  return { app, store };
}

async function exampleChanges(settings: Settings): Promise<Change[]> {
  const { readBasket } = await import('../../basket/read.ts');
  const { productsInFile } = await import('../../import/products/read.ts');
  const { basketsInFile } = await import('../../import/orders/read.ts');
  const changes: Change[] = [];
  for await (const change of productsInFile(join(EXAMPLES, 'products.csv'))) changes.push(change);
  for (const file of ['orders.csv', 'recent-orders.csv']) {
    for await (const { text } of basketsInFile(join(EXAMPLES, file), { property: ['type', 'channel'] }))
      changes.push({ kind: 'put', basket: readBasket(text, settings, Date.now()).basket });
  }
  return changes;
}
