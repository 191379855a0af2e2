import { setTimeout as sleep } from 'node:timers/promises';
import { loadSettings } from '../../../sidecar/settings/load.ts';
import { keyOf, type Settings } from '../../../sidecar/settings/table.ts';
import type { Plan } from '../plan.ts';
import { basketsIn, expectStatus, load, type Service, startSidecar, verifyBaskets } from '../sidecar.ts';
import { type OpenSearch, prefixOf, type Role } from './opensearch.ts';

/** The user's settings, under the role's own indices. Only the users' tests leave the layout to the user. */
function definitions(plan: Plan, role: Role): string[] {
  const own = [`${keyOf('indexPrefix')}=${prefixOf(role)}`, `${keyOf('indexAlias')}=`];
  if (role === 'users') return [...plan.define, ...own];
  const layout = role === 'baskets' ? 'baskets' : 'items';
  return [`${keyOf('cacheMs')}=0`, ...plan.define, ...own, `${keyOf('layout')}=${layout}`];
}

/** What a sidecar in that role would have, so that a baseline builds the same documents and queries. */
export function settingsOf(plan: Plan, role: Role): Settings {
  return loadSettings(definitions(plan, role), {}).settings;
}

export function startBeside(plan: Plan, cluster: OpenSearch, role: Role, node = 0): Promise<Service> {
  const hosts = { 'elastic.search.http.hosts': cluster.nodes[node]?.url as string };
  return startSidecar({ ...plan, define: definitions(plan, role) }, hosts);
}

export interface Backlog {
  readonly baskets: number;
  readonly oldestSeconds: number;
}

/** From the metrics, which unlike the stats ask nothing of the cluster. */
export async function backlogOf(sidecars: readonly Service[]): Promise<Backlog> {
  const pages = await Promise.all(
    sidecars.map(({ reader }) => expectStatus(200, reader, { path: '/metrics' })),
  );
  const gauge = (name: string): number[] =>
    pages.map((page) => {
      const value = new RegExp(`^relateit_${name} (\\S+)$`, 'm').exec(page)?.[1];
      if (value === undefined) throw new Error(`the metrics lack relateit_${name}`);
      return Number(value);
    });
  return {
    baskets: gauge('pending_baskets').reduce((a, b) => a + b),
    oldestSeconds: Math.max(...gauge('oldest_pending_seconds')),
  };
}

const STALL_MS = 120_000;

/** Looks less often the longer it takes, which errs by 2% at most and takes little from the shipper. */
export async function shipped(sidecars: readonly Service[]): Promise<void> {
  const start = performance.now();
  let progress = { left: Number.POSITIVE_INFINITY, at: start };
  for (;;) {
    const [{ baskets }, now] = [await backlogOf(sidecars), performance.now()];
    if (baskets === 0) return;
    if (baskets < progress.left) progress = { left: baskets, at: now };
    if (now - progress.at > STALL_MS) throw new Error(`shipping stalled with ${baskets} baskets left`);
    await sleep(Math.min(Math.max((now - start) / 50, 10), 1000));
  }
}

/** A sidecar over all the run's baskets. They are loaded unless an earlier part or run has done so. */
export async function loadedSidecar(
  plan: Plan,
  cluster: OpenSearch,
  role: 'items' | 'baskets',
): Promise<Service> {
  const found = await startBeside(plan, cluster, role);
  if ((await basketsIn(found)) === plan.dataset.baskets.length) return found;
  await found.stop();
  await cluster.drop(role);
  const sidecar = await startBeside(plan, cluster, role);
  await load(sidecar, plan.dataset.json());
  await shipped([sidecar]);
  await cluster.refresh(role);
  await verifyBaskets(sidecar, plan.dataset.baskets.length);
  return sidecar;
}
