import { setTimeout as sleep } from 'node:timers/promises';
import { expect, vi } from 'vitest';
import type { LocalCluster } from '../../../scripts/opensearch/cluster.ts';
import { eventually } from '../../cluster/open.ts';
import { startSidecar } from '../../support/sidecar.ts';

const PATIENCE_MS = 120_000;

/**
 * A sidecar beside each node, each with a steady writer and searcher. Every basket holds `hub`, the `lane-N` of
 * its sidecar and an item of its own, so a search for `hub` counts each lane's baskets.
 */
export class Shop {
  readonly sidecars = [];
  /** Since the last audit. */
  searches = { answered: 0, failed: [] as string[], wrong: [] as string[] };
  readonly #cluster: LocalCluster;
  readonly #settings: string[];
  readonly #lanes = [0, 1, 2].map((index) => ({
    id: `lane-${index}`,
    sent: 0,
    acknowledged: new Set<string>(),
    /** What every search must find: the count at the last audit. */
    floor: 0,
  }));
  #writers: Promise<void>[] = [];
  #searchers: Promise<void>[] = [];
  #writing = false;
  #searching = false;

  constructor(cluster: LocalCluster, settings: Record<string, unknown>) {
    this.#cluster = cluster;
    const all = {
      // The machine runs three nodes, all the sidecars and this test.
      'searching.frequently.related.search.timeout.in.millis': 10_000,
      'elastic.search.http.request.timeout.ms': 10_000,
      ...settings,
    };
    this.#settings = Object.entries(all).map(([key, value]) => `-Drelated-item.${key}=${value}`);
  }

  /** Gives the sidecar its own node alone. It keeps the data folder that it had. */
  async startSidecar(index: number) {
    const args = ['--opensearch', this.#cluster.nodes[index].url, ...this.#settings];
    this.sidecars[index] = await startSidecar(args, { data: this.sidecars[index]?.data });
  }

  async open() {
    await Promise.all(this.#lanes.map((_, index) => this.startSidecar(index)));
    this.#startWriting();
    await this.audit();
    this.#searching = true;
    this.#searchers = this.#lanes.map((_, index) => this.#search(index));
  }

  async close() {
    this.#writing = this.#searching = false;
    await Promise.all([...this.#writers, ...this.#searchers]);
    await Promise.all(this.sidecars.map((sidecar) => sidecar.stop()));
  }

  async stats(index: number) {
    return (await fetch(`${this.sidecars[index].url}/v1/stats`)).json();
  }

  /** Resolves once every sidecar has acknowledged that many more baskets. */
  async acknowledge(more: number) {
    const goals = this.#lanes.map((lane) => lane.acknowledged.size + more);
    await eventually(() => {
      for (const [index, lane] of this.#lanes.entries())
        expect(lane.acknowledged.size).toBeGreaterThanOrEqual(goals[index]);
    }, PATIENCE_MS);
  }

  /**
   * Holds the writers until all is shipped, and checks that each acknowledged basket is stored and counted once,
   * and that no answer since the last audit was wrong. Returns how the searches went.
   * @param node the URL of a node that answers
   */
  async audit(node = this.#cluster.url) {
    await this.acknowledge(5);
    this.#writing = false;
    await Promise.all(this.#writers);
    for (const index of this.#lanes.keys())
      await poll(async () => expect(await this.stats(index)).toMatchObject({ pending: 0, setAside: 0 }));
    await poll(async () => {
      const { _shards } = await (await fetch(`${node}/_refresh`, { method: 'POST' })).json();
      expect(_shards.failed).toBe(0);
    });

    const exported = await (await fetch(`${this.sidecars[0].url}/v1/baskets`)).text();
    const baskets = exported.trim().split('\n');
    const own = baskets.map((line) => /"(own-[^"]+)"/.exec(line)?.[1] as string);
    expect(baskets.filter((line) => JSON.parse(line).items.length !== 3)).toEqual([]);
    expect(own.filter((item, at) => own.indexOf(item) !== at)).toEqual([]);
    for (const lane of this.#lanes)
      expect([...lane.acknowledged].filter((item) => !own.includes(item))).toEqual([]);
    const stored = this.#lanes.map(({ id }) => own.filter((item) => item.startsWith(`own-${id}-`)).length);
    for (const index of this.#lanes.keys())
      await poll(async () => expect(await this.#counts(index)).toEqual(stored));
    for (const [at, lane] of this.#lanes.entries()) lane.floor = stored[at];

    const { answered, failed, wrong } = this.searches;
    this.searches = { answered: 0, failed: [], wrong: [] };
    this.#startWriting();
    expect(wrong).toEqual([]);
    return { answered, failed };
  }

  #startWriting() {
    this.#writing = true;
    this.#writers = this.#lanes.map((_, index) => this.#write(index));
  }

  /** A basket that gets no 202 is not sent again, so it may be stored or not, but only once. */
  async #write(index: number) {
    const lane = this.#lanes[index];
    while (this.#writing) {
      const number = lane.sent++;
      const own = `own-${lane.id}-${number}`;
      const basket = {
        id: number % 2 ? own.toUpperCase() : undefined,
        date: `2024-03-0${1 + (number % 4)}`,
        items: ['hub', { id: lane.id, type: 'lane' }, own],
      };
      const request = { method: 'POST', body: JSON.stringify(basket) };
      const reply = await fetch(`${this.sidecars[index].url}/indexing/index`, request).catch(() => undefined);
      if (reply?.status === 202) lane.acknowledged.add(own);
      await sleep(200);
    }
  }

  async #search(index: number) {
    while (this.#searching) {
      const floors = this.#lanes.map((lane) => lane.floor);
      try {
        const counts = await this.#counts(index);
        this.searches.answered++;
        if (this.#lanes.some((lane, at) => counts[at] < floors[at] || counts[at] > lane.sent))
          this.searches.wrong.push(`sidecar ${index} counted ${counts}, with ${floors} stored`);
      } catch (error) {
        this.searches.failed.push(`sidecar ${index}: ${error.message}`);
      }
      await sleep(150);
    }
  }

  async #counts(index: number) {
    const reply = await fetch(`${this.sidecars[index].url}/searching/frequentlyrelatedto/hub?type=lane`);
    const body = await reply.json();
    if (reply.status !== 200 && reply.status !== 404) throw new Error(`${reply.status} ${body.message}`);
    return this.#lanes.map(({ id }) => Number(body.results.find((each) => each.id === id)?.frequency ?? 0));
  }
}

/** For checks that cost the cluster some work. */
export function poll(check: () => Promise<void>) {
  return vi.waitFor(check, { timeout: PATIENCE_MS, interval: 300 });
}
