// Stores that hold a run's orders. Filling one takes longer than measuring it, so each is filled once, at first use.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type LocalCluster, startCluster } from '../opensearch/cluster.ts';
import type { Orders } from './orders.ts';
import { type Sidecar, startSidecar, statsOf, until, upload } from './servers.ts';

export const ROOT = join(import.meta.dirname, '../..');

export class Stores {
  readonly #orders: Orders;
  readonly #scratch: string;
  readonly #embedded = new Map<string, string>();
  #cluster: LocalCluster | undefined;

  constructor(orders: Orders) {
    this.#orders = orders;
    // Not the system's temporary folder, which may be memory, where a sync costs nothing.
    mkdirSync(join(ROOT, '.cache'), { recursive: true });
    this.#scratch = mkdtempSync(join(ROOT, '.cache/bench-'));
    process.on('exit', () => rmSync(this.#scratch, { recursive: true, force: true, maxRetries: 5 }));
  }

  emptyFolder(): string {
    return mkdtempSync(join(this.#scratch, 'data-'));
  }

  /** A data folder with that many copies of each order. Each build writes its own, since formats may differ. */
  async embedded(build: string, copies = 1): Promise<string> {
    const key = `${copies} ${build}`;
    let data = this.#embedded.get(key);
    if (data === undefined) {
      data = this.emptyFolder();
      const sidecar = await startSidecar(build, data);
      for (let copy = 0; copy < copies; copy++) await upload(sidecar, '/v1/baskets', this.#orders.copy(copy));
      await sidecar.stop();
      this.#embedded.set(key, data);
    }
    return data;
  }

  /** Starts a sidecar beside an OpenSearch node that has the orders. All builds share the node and its indices. */
  async startBesideNode(build: string): Promise<Sidecar> {
    if (this.#cluster === undefined) {
      this.#cluster = await startCluster({ heapMb: 2048, optimised: true });
      const settings = ['-Drelated-item.searching.mirror.max.mb=0', '-Drelated-item.learning.enabled=false'];
      const writer = await startSidecar(ROOT, this.emptyFolder(), [
        '--opensearch',
        this.#cluster.url,
        ...settings,
      ]);
      await upload(writer, '/v1/baskets', this.#orders.copy(0));
      await until('the orders to reach the node', 1000, async () => (await statsOf(writer)).pending === 0);
      await writer.stop();
    }
    const sidecar = await startSidecar(build, this.emptyFolder(), ['--opensearch', this.#cluster.url]);
    // Without its mirror a sidecar gives the same answers, and the wrong thing would be measured.
    const state = (await statsOf(sidecar)).mirror?.state;
    if (state !== 'following') throw new Error(`The sidecar's mirror is ${state}, and not following.`);
    return sidecar;
  }

  async close(): Promise<void> {
    await this.#cluster?.stop();
  }
}
