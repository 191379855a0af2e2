// `relateit demo`: the example shop on a sidecar of its own. It reads no settings file and no environment variable, so
// it can't reach the user's data folder or cluster.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import closeWithGrace from 'close-with-grace';
import type { FastifyInstance } from 'fastify';
import { readBasket } from '../basket/read.ts';
import { buildApp } from '../http/app.ts';
import { builtFiles, fileSender, PAGE_HEADERS } from '../http/static-file.ts';
import { basketsInFile } from '../import/orders/read.ts';
import { productsInFile } from '../import/products/read.ts';
import type { Change } from '../journal/change.ts';
import { openLogs } from '../log/logs.ts';
import { DEFAULTS, SETTINGS, type Settings } from '../settings/table.ts';
import { openEmbeddedStore } from '../store/embedded/store.ts';
import { listen, PortInUseError } from './listen.ts';

interface DemoOptions {
  readonly port?: string;
  readonly host: string;
}

const EXAMPLES = join(import.meta.dirname, '../../examples');

export async function runDemo({ port, host }: DemoOptions): Promise<void> {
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
    const app = await opening;
    app.server.closeAllConnections();
    await app.close();
  });

  const app = await opening;
  const url = await listen(app, settings).catch((error: unknown) => {
    if (port !== undefined || !(error instanceof PortInUseError)) throw error;
    console.log(`Port ${portNumber} is in use, so the demo takes another.\n`);
    return listen(app, { ...settings, port: 0 });
  });
  console.log(`The shop      ${url}/shop/
The explorer  ${url}/
A command     relateit related tent --url ${url}

Press Ctrl-C to stop. Nothing is kept.`);
}

async function openShop(settings: Settings): Promise<FastifyInstance> {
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
  return app;
}

async function exampleChanges(settings: Settings): Promise<Change[]> {
  const changes: Change[] = [];
  for await (const change of productsInFile(join(EXAMPLES, 'products.csv'))) changes.push(change);
  for (const file of ['orders.csv', 'recent-orders.csv']) {
    for await (const { text } of basketsInFile(join(EXAMPLES, file), { property: ['type', 'channel'] }))
      changes.push({ kind: 'put', basket: readBasket(text, settings, Date.now()).basket });
  }
  return changes;
}
