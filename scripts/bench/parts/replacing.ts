// Whether the engine gives memory back. The same baskets are replaced again and again, so the data never grows, and
// memory that does grow is held by old versions.
import { setTimeout as sleep } from 'node:timers/promises';
import { searchPath } from '../../../loadtest/workload.ts';
import { keyOf } from '../../../sidecar/settings/table.ts';
import { openSearch } from '../cluster/opensearch.ts';
import { ship, startMirror, verifyFollowing } from '../cluster/sidecars.ts';
import { asJson, idsOf, withMarker } from '../dataset.ts';
import { bystanderDuring, MOST_HOLD_UP_MS } from '../hold-up.ts';
import { PlainCount } from '../plain-count.ts';
import type { Part, Plan } from '../plan.ts';
import type { Findings } from '../report/results.ts';
import { ask, embeddedData, expectStatus, type Service, startSidecar, verifyBaskets } from '../sidecar.ts';

const REPLACED = 1000;
const GIVE_UP_MS = 120_000;

/** Waits until the version with this marker counts in full: every basket of it also holds `marker-always`. */
async function untilReplaced(sidecar: Service, marker: string, baskets: number): Promise<void> {
  const query = { items: [marker], rank: 'frequency', size: 1 };
  const deadline = performance.now() + GIVE_UP_MS;
  for (;;) {
    const body = await expectStatus(200, sidecar.reader, {
      path: '/v1/related',
      body: JSON.stringify(query),
    });
    const [first] = (JSON.parse(body) as { results: { frequency: number }[] }).results;
    if (first?.frequency === baskets) return;
    if (performance.now() > deadline) throw new Error(`a replacement never came to count: ${body}`);
    await sleep(25);
  }
}

async function replaceIn(plan: Plan, name: string, sidecar: Service): Promise<Findings> {
  const { dataset } = plan;
  const replaced = [...dataset.copies(1)].slice(0, REPLACED);
  // Two versions take turns. Both are made now, since making them would hold up the bystander.
  const versions = ['marker-even', 'marker-odd'].map((marker) => {
    const baskets = replaced.map((basket) => withMarker(withMarker(basket, marker), 'marker-always'));
    return { marker, baskets, body: Buffer.from(baskets.map(asJson).join('\n')) };
  });
  const versionOf = (pass: number) => versions[pass % 2] as (typeof versions)[number];

  const memory = [(await sidecar.usage()).megabytes];
  const rarest = dataset.count.byPopularity().at(-1) as string;
  const bystander = await bystanderDuring(`replacing, ${name}`, sidecar, rarest, async () => {
    for (let pass = 1; pass <= plan.replacements; pass++) {
      const { marker, body } = versionOf(pass);
      await expectStatus(202, sidecar.writer, { path: '/v1/baskets', body });
      await untilReplaced(sidecar, marker, replaced.length);
      memory.push((await sidecar.usage()).megabytes);
    }
  });

  await verifyBaskets(sidecar, dataset.baskets.length);
  const held = [...versionOf(plan.replacements).baskets, ...dataset.baskets.slice(REPLACED)];
  const count = new PlainCount(held.map(idsOf));
  for (const id of count.byPopularity().slice(0, 25)) {
    count.verifyClassic(id, await ask(sidecar.reader, { path: searchPath({ id }) }));
    bystander.checked++;
  }

  const fifth = Math.ceil(memory.length / 5);
  const [early, late] = [Math.max(...memory.slice(0, fifth)), Math.max(...memory.slice(-fifth))];
  const about = (what: string): string => `replacing, ${name}: ${what}`;
  return {
    runs: [bystander.toRun()],
    figures: [
      { name: about('memory before'), value: memory[0] as number, unit: 'MB' },
      { name: about('peak memory in the last fifth'), value: late, unit: 'MB' },
      { name: about('that peak, of the peak in the first fifth'), value: late / early, unit: '×' },
      { name: about('longest hold-up'), value: bystander.slowestMs, unit: 'ms', atMost: MOST_HOLD_UP_MS },
    ],
  };
}

/** Each store holds all the run's baskets, and every version counts before the next is sent. */
export const replacing: Part = async (plan) => {
  const embedded = await startSidecar(plan, {}, await embeddedData(plan));
  const alone = await replaceIn(plan, 'embedded', embedded);
  await embedded.stop();

  const cluster = await openSearch(plan);
  await cluster.drop('replaced');
  await ship(plan, cluster, 'replaced', plan.dataset.json());
  await cluster.refresh('replaced');
  // At the default of one look a second, most of the part's time would be spent waiting.
  const mirror = await startMirror(plan, cluster, 'replaced', { define: [`${keyOf('cacheMs')}=100`] });
  const mirrored = await replaceIn(plan, 'mirror of baskets', mirror);
  await verifyFollowing(mirror);
  await mirror.stop();
  await cluster.drop('replaced');
  return { runs: [...alone.runs, ...mirrored.runs], figures: [...alone.figures, ...mirrored.figures] };
};
