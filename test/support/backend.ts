import { setTimeout } from 'node:timers/promises';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { openStore } from '../../sidecar/cli/server/open-store.ts';
import { buildApp } from '../../sidecar/http/server/app.ts';
import { DEFAULTS, type Settings } from '../../sidecar/settings/table.ts';
import { scratchFolder } from './sidecar.ts';

/** What the shared suites need to know of a kind of store. */
export interface Backend {
  /** How many random histories a property test tries. */
  readonly runs: number;
  /** Settings that lead to an empty store of its own. */
  isolate(): Promise<Partial<Settings>> | Partial<Settings>;
  /** Makes searchable whatever is no longer pending. */
  refresh(settings: Settings): Promise<void> | void;
  /** Removes what the store has put anywhere but in its data folder. */
  discard(settings: Settings): Promise<void> | void;
  /** Whether to wait for the store's mirror after each start and write. */
  readonly mirrored?: boolean;
}

export const embedded: Backend = { runs: 10, isolate: () => ({}), refresh() {}, discard() {} };

/** A cluster's backend whose searches the mirror answers. */
export function withMirror(backend: Backend): Backend {
  return {
    ...backend,
    mirrored: true,
    isolate: async () => ({ ...(await backend.isolate()), mirrorMaxMb: undefined }),
  };
}

/** Resolves once a store's mirror holds all that could be searched at the call. It fails if the mirror is off. */
export async function mirrorCaughtUp(store) {
  const began = performance.now();
  for (;;) {
    const waited = (performance.now() - began) / 1000;
    const { mirror } = store.status();
    if (mirror.state === 'following' && mirror.lagSeconds < waited) return;
    if (mirror.state === 'off' || waited > 120) throw new Error(`The mirror is ${JSON.stringify(mirror)}`);
    await setTimeout(10);
  }
}

/** Resolves once a store's model has learned all that the store holds. */
export async function trained(store) {
  await expect
    .poll(() => store.status().rows, { timeout: 100_000, interval: 20 })
    .toMatchObject({ state: 'ready', stale: false });
}

const silent = pino({ level: 'silent' });
export const NO_LOGS = { service: silent, indexing: silent, searching: silent };

/** An empty store, closed when the test ends if not before. */
export async function openPlace(backend: Backend, overrides: Partial<Settings> = {}) {
  const settings = { ...DEFAULTS, dataFolder: scratchFolder(), ...(await backend.isolate()), ...overrides };
  let open = true;
  const place = {
    settings,
    store: await openStore(settings, NO_LOGS),
    async settle() {
      while (place.store.status().pending > 0) await setTimeout(10);
      await backend.refresh(place.settings);
      await mirrored();
    },
    async write(...changes) {
      await place.store.write(changes);
      await place.settle();
    },
    async restart(changed: Partial<Settings> = {}) {
      await place.store.close();
      place.settings = { ...place.settings, ...changed };
      place.store = await openStore(place.settings, NO_LOGS);
      await mirrored();
    },
    async close() {
      if (!open) return;
      open = false;
      await place.store.close();
      await backend.discard(place.settings);
    },
  };
  const mirrored = async () => {
    if (backend.mirrored && place.settings.mirrorMaxMb !== 0) await mirrorCaughtUp(place.store);
  };
  onTestFinished(place.close);
  await mirrored();
  return place;
}

/** The HTTP interface on an empty store, listening on a free loopback port. */
export async function openService(backend: Backend, overrides: Partial<Settings> = {}) {
  const place = await openPlace(backend, overrides);
  return { ...(await serve(place.settings, place.store, place.settle)), place };
}

export async function serve(settings, store, settle = async () => {}) {
  const app = await buildApp(settings, store, NO_LOGS);
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(async () => {
    app.server.closeAllConnections();
    await app.close();
  });
  /** A body that is not text or bytes is sent as JSON. The reply comes once a write is searchable. */
  const call = async (method, path, body = undefined, headers = {}) => {
    const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + path, { method, headers, body: raw ? body : JSON.stringify(body) });
    const text = await response.text();
    if (response.status === 202) await settle();
    const json = text !== '' && response.headers.get('content-type')?.startsWith('application/json');
    return {
      status: response.status,
      headers: response.headers,
      text,
      body: json ? JSON.parse(text) : undefined,
    };
  };
  return {
    url,
    server: app.server,
    call,
    get: (path, headers = {}) => call('GET', path, undefined, headers),
    index: (body, headers = {}) => call('POST', '/indexing/index', body, headers),
    search: (id, query = '') =>
      call('GET', `/searching/frequentlyrelatedto/${encodeURIComponent(id)}${query}`),
  };
}
