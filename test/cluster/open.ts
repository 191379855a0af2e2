import { pino } from 'pino';
import { onTestFinished, vi } from 'vitest';
import { type Cluster, openCluster } from '../../sidecar/cluster/cluster.ts';
import { DEFAULTS, type Settings } from '../../sidecar/settings/table.ts';

/** Opens a cluster for the length of the test, keeping what it logs. */
export function open(settings: Partial<Settings> & Pick<Settings, 'hosts'>) {
  const lines: string[] = [];
  const cluster = openCluster({ ...DEFAULTS, ...settings }, pino({}, { write: (line) => lines.push(line) }));
  onTestFinished(() => cluster.close());
  return { ...cluster, log: () => lines.join('') };
}

export function upUrls(cluster: Pick<Cluster, 'hosts'>) {
  const up = cluster.hosts().filter((host) => host.state === 'up');
  return up.map((host) => host.url).sort();
}

export function eventually<T>(check: () => T | Promise<T>, timeout = 30_000) {
  return vi.waitFor(check, { timeout, interval: 25 });
}
