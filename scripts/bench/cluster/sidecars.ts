import { setTimeout as sleep } from 'node:timers/promises';
import { loadSettings } from '../../../sidecar/settings/load.ts';
import { keyOf, type Settings } from '../../../sidecar/settings/table.ts';
import type { MirrorStatus } from '../../../sidecar/store/store.ts';
import type { Plan } from '../plan.ts';
import { expectStatus, load, type Service, type Sidecar, startSidecar } from '../sidecar.ts';
import { INDEX_SETS, type IndexSet, type OpenSearch, prefixOf } from './opensearch.ts';

export const MIRROR_OFF = `${keyOf('mirrorMaxMb')}=0`;

/** The user's settings, but for those that choose the indices. */
function definitions(plan: Plan, set: IndexSet): string[] {
  return [
    ...plan.define,
    `${keyOf('indexPrefix')}=${prefixOf(set)}`,
    `${keyOf('indexAlias')}=`,
    `${keyOf('layout')}=${INDEX_SETS[set]}`,
  ];
}

/** What a sidecar on those indices would have, so that a baseline builds the same documents and queries. */
export function settingsOf(plan: Plan, set: IndexSet): Settings {
  return loadSettings(definitions(plan, set), {}).settings;
}

interface Placing {
  /** The node that it is given as its host. */
  readonly node?: number;
  /** Further settings, each `key=value`. */
  readonly define?: readonly string[];
}

export function startBeside(
  plan: Plan,
  cluster: OpenSearch,
  set: IndexSet,
  { node = 0, define = [] }: Placing = {},
): Promise<Sidecar> {
  const hosts = { 'elastic.search.http.hosts': cluster.nodes[node]?.url as string };
  return startSidecar({ ...plan, define: [...definitions(plan, set), ...define] }, hosts);
}

/** A sidecar without its mirror gives the same answers, so only this shows that the mirror was what got measured. */
export async function verifyFollowing(sidecar: Service): Promise<void> {
  const stats = await expectStatus(200, sidecar.reader, { path: '/v1/stats' });
  const { mirror } = JSON.parse(stats) as { mirror?: MirrorStatus };
  if (mirror?.state !== 'following') throw new Error(`the sidecar's mirror is not following: ${stats}`);
}

/** Resolves once the mirror has finished its first load. */
export async function startMirror(...args: Parameters<typeof startBeside>): Promise<Sidecar> {
  const sidecar = await startBeside(...args);
  await verifyFollowing(sidecar);
  return sidecar;
}

/** From the metrics, which unlike the stats never ask anything of the cluster. */
async function pendingIn({ reader }: Service): Promise<number> {
  const metrics = await expectStatus(200, reader, { path: '/metrics' });
  const value = /^relateit_pending_baskets (\S+)$/m.exec(metrics)?.[1];
  if (value === undefined) throw new Error('the metrics lack relateit_pending_baskets');
  return Number(value);
}

const STALL_MS = 120_000;

/** Waits until nothing is pending. It looks less often the longer it takes, and is late by 2% at most. */
export async function shipped(sidecar: Service): Promise<void> {
  const start = performance.now();
  let progress = { left: Number.POSITIVE_INFINITY, at: start };
  for (;;) {
    const [left, now] = [await pendingIn(sidecar), performance.now()];
    if (left === 0) return;
    if (left < progress.left) progress = { left, at: now };
    if (now - progress.at > STALL_MS) throw new Error(`shipping stalled with ${left} baskets left`);
    await sleep(Math.min(Math.max((now - start) / 50, 10), 1000));
  }
}

/** Writes baskets to the cluster through a sidecar that does nothing else. */
export async function ship(
  plan: Plan,
  cluster: OpenSearch,
  set: IndexSet,
  baskets: readonly string[],
): Promise<void> {
  const sidecar = await startBeside(plan, cluster, set, { define: [MIRROR_OFF] });
  await load(sidecar, baskets);
  await shipped(sidecar);
  await sidecar.stop();
}
