/**
 * The checks of `relateit doctor`, in order. They reach the cluster as a sidecar with the same settings would,
 * and change nothing in it.
 */
import { pino } from 'pino';
import { type Cluster, openCluster } from '../cluster/cluster.ts';
import { ClusterError, ClusterResponseError } from '../cluster/errors.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import {
  checkMappings,
  checkShardRoom,
  checkTemplates,
  indexPatterns,
} from '../store/opensearch/diagnosis.ts';
import { ClusterSetupError, type Finding } from '../store/opensearch/requests/errors.ts';
import { Rest } from '../store/opensearch/requests/rest.ts';
import { checkClock } from '../store/opensearch/shipping/clock-check.ts';
import { checkPrivileges } from './privileges.ts';

export interface CheckResult {
  readonly name: string;
  readonly findings: readonly Finding[];
  /** What is worth saying even when all is well. */
  readonly detail?: string;
}

/** Gives each result as it comes. It ends after the hosts if none of them can be used. */
export async function* checkCluster(settings: Settings): AsyncGenerator<CheckResult> {
  const cluster = openCluster(settings, pino({ level: 'silent' }));
  const rest = new Rest(cluster.client, settings);
  // Choosing the index of item documents reads the cluster, which this user may not be allowed to do.
  const patterns = (): Promise<string[]> =>
    indexPatterns(rest, settings).catch(() => indexPatterns(rest, { ...settings, documentsEnabled: false }));
  try {
    const hosts = await checkHosts(cluster);
    yield hosts;
    if (hosts.findings.some(({ severity }) => severity === 'fault')) return;
    yield await checkVersion(cluster);
    yield await attempt('privileges', 'fault', async () =>
      checkPrivileges(cluster.client, settings, await patterns()),
    );
    yield await attempt('mappings', 'fault', () => checkMappings(rest, settings));
    yield await attempt('templates', 'fault', () => checkTemplates(rest, settings));
    yield await attempt('shard room', 'warning', () => checkShardRoom(rest));
    yield await attempt('clock', 'warning', () => checkClock(rest));
  } finally {
    await cluster.close();
  }
}

/** A host that is down is a fault only if no other answers. The health check also refuses a version that is too old. */
async function checkHosts(cluster: Cluster): Promise<CheckResult> {
  await cluster.checkHosts();
  // A host that hides `GET /` counts as down, and is used all the same.
  const isUsable = await cluster.client.transport.request({ method: 'GET', path: '/_cluster/health' }).then(
    () => true,
    (error) =>
      error instanceof ClusterResponseError &&
      error.type === 'security_exception' &&
      error.statusCode === 403,
  );
  await cluster.checkHosts();
  const hosts = cluster.hosts();
  const down = hosts.filter(({ state }) => state === 'down');
  const findings = down.map(
    ({ url, origin, reason }): Finding => ({
      severity: isUsable || down.length < hosts.length ? 'warning' : 'fault',
      problem: `${url} is down: ${reason}.`,
      cure:
        origin === 'configured'
          ? `Mend that, or correct ${keyOf('hosts')} (--opensearch).`
          : `Correct that node's http.publish_host, or set ${keyOf('sniffing')} to false.`,
    }),
  );
  return { name: 'hosts', findings, detail: `${hosts.length - down.length} of ${hosts.length} up` };
}

async function checkVersion({ client }: Cluster): Promise<CheckResult> {
  let detail: string | undefined;
  const result = await attempt('version', 'warning', async () => {
    const { distribution, number } = (await client.info()).body.version;
    detail = `${distribution === 'opensearch' ? 'OpenSearch' : 'Elasticsearch'} ${number}`;
    return [];
  });
  return { ...result, detail };
}

/** @param severity of a check that can't be made */
async function attempt(
  name: string,
  severity: Finding['severity'],
  check: () => Promise<Finding[]>,
): Promise<CheckResult> {
  try {
    return { name, findings: await check() };
  } catch (error) {
    if (error instanceof ClusterSetupError) return { name, findings: [error.finding] };
    const isForbidden = error instanceof ClusterResponseError && error.statusCode === 403;
    const cure = isForbidden ? "Add that privilege to the user's role." : 'Mend that, and check again.';
    const cause = error instanceof ClusterError ? error.message : String(error);
    return { name, findings: [{ severity, problem: `This could not be checked: ${cause}`, cure }] };
  }
}
