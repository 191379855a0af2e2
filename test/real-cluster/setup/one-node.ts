import { startCluster } from '../../../scripts/opensearch/cluster.ts';

/** Gives the tests a cluster in OPENSEARCH_URL: the one that it names already, or a node started for them. */
export default async function setup() {
  const given = process.env.OPENSEARCH_URL;
  if (given) {
    process.env.OPENSEARCH_URL = given.replace(/\/+$/, '');
    return;
  }
  const cluster = await startCluster();
  process.env.OPENSEARCH_URL = cluster.url;
  return () => cluster.stop();
}
