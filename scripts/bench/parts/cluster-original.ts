import { openSearch } from '../cluster/opensearch.ts';
import { backlogOf, settingsOf, shipped, startBeside } from '../cluster/sidecars.ts';
import { Tally } from '../load/tally.ts';
import { OriginalTests } from '../original-tests.ts';
import type { Part } from '../plan.ts';
import { sampleDuring } from '../server.ts';
import { type Service, verifyBaskets } from '../sidecar.ts';

/** A sidecar beside each node, with its default cache. The searches start once every basket has been shipped. */
export const clusterOriginal: Part = async (plan) => {
  const cluster = await openSearch(plan);
  await cluster.drop('users');
  const sidecars = await Promise.all(
    cluster.nodes.map((_, node) => startBeside(plan, cluster, 'users', node)),
  );
  const tests = new OriginalTests(sidecars, { checked: true });
  const where = `${sidecars.length}-node cluster, ${settingsOf(plan, 'users').layout} layout`;

  const indexing = new Tally(`the original's indexing test, ${where}`, [...sidecars, cluster]);
  const backlogs = await sampleDuring(
    1000,
    () => backlogOf(sidecars),
    () => tests.indexing(indexing, plan),
  );
  const ended = performance.now();
  await shipped(sidecars);
  const catchUp = (performance.now() - ended) / 1000;
  await cluster.refresh('users');
  await verifyBaskets(sidecars[0] as Service, tests.accepted);

  const searching = new Tally(`the original's searching test, ${where}`, [...sidecars, cluster]);
  await tests.searching(searching, plan);
  await Promise.all(sidecars.map((sidecar) => sidecar.stop()));
  await cluster.drop('users');

  const most = (key: 'baskets' | 'oldestSeconds'): number =>
    Math.max(...backlogs.map((backlog) => backlog[key]));
  return {
    runs: [indexing.toRun(), searching.toRun()],
    figures: [
      {
        name: `the original's indexing test, ${where}: most baskets waiting to be shipped`,
        value: most('baskets'),
        unit: '',
      },
      { name: 'the longest that one waited', value: most('oldestSeconds'), unit: 's' },
      { name: 'time to catch up after the last post', value: catchUp, unit: 's' },
    ],
  };
};
