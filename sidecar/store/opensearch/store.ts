// The store on an OpenSearch cluster. A write goes to the local journal and is acknowledged from there, and the shipper
// moves it to the cluster in the background. This file only wires those parts to the searches and the upkeep.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Basket } from '../../basket/basket.ts';
import { type Cluster, openCluster } from '../../cluster/cluster.ts';
import { ClusterResponseError } from '../../cluster/errors.ts';
import type { Change } from '../../journal/change.ts';
import { Journal } from '../../journal/journal.ts';
import type { Logs } from '../../log/logs.ts';
import type { ItemSearch, PopularQuery, Query } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import { StoreFailedError } from '../errors.ts';
import { retentionCutoff } from '../retention.ts';
import type { Answer, SetAside, Store, Vitals } from '../store.ts';
import { type BackgroundTask, runInBackground } from './background-task.ts';
import { within } from './clauses.ts';
import { createLayout } from './create-layout.ts';
import { ItemDocuments } from './documents/item-documents.ts';
import { documentsSpec } from './documents/stored-document.ts';
import { readBaskets } from './heads.ts';
import { Inspection } from './indices/inspection.ts';
import { checkShardRoom } from './indices/shard-limit.ts';
import { installTemplate, overriddenTemplates, readTemplates } from './indices/templates.ts';
import type { Layout } from './layout.ts';
import { asStoreError, Rest } from './rest.ts';
import { MultiSearch } from './search/multi-search.ts';
import { SearchRouter } from './search/search-router.ts';
import { ChangeWriter } from './shipping/change-writer.ts';
import { expireSetAside } from './shipping/set-aside.ts';
import { Shipper } from './shipping/shipper.ts';

/** How long closing lets shipping go on. What is left then waits in the journal for the next start. */
const DRAIN_MS = 3000;

/** Never waits for the cluster: baskets are accepted while it is down. */
export async function openClusterStore(settings: Settings, logs: Logs): Promise<Store> {
  const cluster = openCluster(settings, logs.service);
  try {
    return new ClusterStore(settings, logs, cluster, await Journal.open(settings, 'opensearch'));
  } catch (error) {
    await cluster.close();
    throw error;
  }
}

class ClusterStore implements Store {
  readonly #settings: Settings;
  readonly #cluster: Cluster;
  readonly #journal: Journal;
  readonly #rest: Rest;
  readonly #layout: Layout;
  readonly #searches: SearchRouter;
  readonly #shipper: Shipper;
  readonly #stopping = new AbortController();
  readonly #tasks: Promise<void>[];
  /** By background task, what it found that would stop the next basket or leave searches without answers. */
  readonly #obstacles = new Map<string, string>();
  #closing: Promise<void> | undefined;

  constructor(settings: Settings, logs: Logs, cluster: Cluster, journal: Journal) {
    this.#settings = settings;
    this.#cluster = cluster;
    this.#journal = journal;
    const rest = new Rest(cluster.client, settings);
    this.#rest = rest;
    const inspection = new Inspection(rest);
    this.#layout = createLayout(rest, settings, inspection);
    const multiSearch = new MultiSearch(rest, settings);
    const documents = settings.documentsEnabled
      ? new ItemDocuments(rest, multiSearch, settings, this.#layout, logs.service)
      : undefined;
    this.#searches = new SearchRouter({
      settings,
      log: logs.service,
      rest,
      layout: this.#layout,
      inspection,
      multiSearch,
      documents,
    });
    const writer = new ChangeWriter(rest, settings, this.#layout, documents, journal.id);
    this.#shipper = new Shipper(journal, writer, settings, logs.indexing, () => this.#searches.afterDelete());
    this.#tasks = this.#listTasks(logs, documents).map((task) =>
      runInBackground(task, logs.service, this.#stopping.signal),
    );
  }

  async write(changes: readonly Change[]): Promise<void> {
    await this.#journal.append(changes);
    this.#shipper.wake();
  }

  related(query: Query): Answer {
    return this.#searches.related(query);
  }

  popular(query: PopularQuery): Answer {
    return this.#searches.popular(query);
  }

  items(search: ItemSearch): Answer {
    return this.#searches.items(search);
  }

  async *baskets(): AsyncIterable<Basket> {
    const { target, dateField } = this.#layout.counting;
    const unexpired = within(dateField, { since: retentionCutoff(this.#settings.retentionDays) });
    try {
      await this.#searches.direct.inspectIfAllowed();
      await this.#rest.refresh(target);
      yield* this.#layout.foreignBaskets?.(unexpired) ?? [];
      for await (const page of readBaskets(this.#rest, target, unexpired))
        yield* page.map(({ basket }) => basket);
    } catch (error) {
      throw asStoreError(error);
    }
  }

  count(): Promise<{ baskets: number; items: number }> {
    return this.#searches.count();
  }

  lagSeconds(): number {
    return this.#searches.lagSeconds();
  }

  vitals(): Vitals {
    return {
      store: 'opensearch',
      pending: this.#journal.size,
      oldestPendingSeconds: this.#shipper.oldestPendingSeconds,
      setAside: this.#journal.setAsideSize,
      shippingProblem: this.#shipper.problem ?? [...this.#obstacles.values()][0],
      ...this.#searches.vitals(),
      hosts: this.#cluster.hosts(),
    };
  }

  async *setAside(): AsyncIterable<SetAside> {
    for await (const { change, reason } of this.#journal.setAsideEntries()) yield { change, reason };
  }

  resend(): Promise<number> {
    return this.#shipper.resend();
  }

  whyNotReady(): Promise<string | undefined> {
    return this.#searches.whyNotReady();
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    this.#stopping.abort();
    const until = performance.now() + DRAIN_MS;
    while (this.#journal.size > 0 && !this.#shipper.stalled && performance.now() < until) await sleep(10);
    const stopped = this.#shipper.stop();
    this.#rest.close();
    await Promise.all([stopped, this.#searches.close(), ...this.#tasks]);
    // A scrub that fails, as on a full disk, is still due at the next start.
    await this.#journal.scrub().catch(() => {});
    await Promise.all([this.#journal.close(), this.#cluster.close()]);
  }

  /** While the cluster refuses this task, it would refuse a basket too, so the vitals say so before one comes. */
  #essential(task: BackgroundTask): BackgroundTask {
    const run = async (): Promise<void> => {
      try {
        await task.run();
        this.#obstacles.delete(task.name);
      } catch (error) {
        if (error instanceof ClusterResponseError || error instanceof StoreFailedError)
          this.#obstacles.set(task.name, `${task.name} failed: ${error.message}`);
        throw error;
      }
    };
    return { ...task, run };
  }

  #listTasks({ service }: Logs, documents: ItemDocuments | undefined): BackgroundTask[] {
    const { retentionDays, layout } = this.#settings;
    const install = async (): Promise<void> => {
      for (const spec of this.#layout.specs) await installTemplate(this.#rest, spec);
      await documents?.install();
    };
    let expiredTo: number | undefined;
    const expire = async (): Promise<void> => {
      const cutoff = retentionCutoff(retentionDays);
      if (cutoff === undefined || cutoff === expiredTo) return;
      await expireSetAside(this.#journal, cutoff);
      await this.#layout.expire(cutoff);
      expiredTo = cutoff;
    };
    let warned = Number.NEGATIVE_INFINITY;
    const watchShards = async (): Promise<void> => {
      if (layout !== 'items' || performance.now() - warned < 3_600_000) return;
      for (const { problem, cure } of await checkShardRoom(this.#rest)) {
        service.warn(`${problem} ${cure}`);
        warned = performance.now();
      }
    };
    const mentioned = new Set<string>();
    const watchTemplates = async (): Promise<void> => {
      const templates = await readTemplates(this.#rest);
      const specs = [...this.#layout.specs, ...(documents ? [documentsSpec(await documents.index())] : [])];
      for (const { problem, cure } of specs.flatMap((spec) => overriddenTemplates(templates, spec))) {
        if (!mentioned.has(problem)) service.warn(`${problem} ${cure}`);
        mentioned.add(problem);
      }
    };
    return [
      this.#essential({ name: 'Installing the templates', run: install }),
      this.#essential({
        name: 'Checking the mappings',
        everyMs: 10_000,
        run: () => this.#searches.direct.inspect(),
      }),
      { name: 'Checking the templates', everyMs: 60_000, run: watchTemplates },
      { name: 'Checking the shard limit', everyMs: 15_000, run: watchShards },
      { name: 'Removing expired baskets', everyMs: 60_000, run: expire },
      { name: 'Clearing deleted data from the journal', everyMs: 20_000, run: () => this.#journal.scrub() },
    ];
  }
}
