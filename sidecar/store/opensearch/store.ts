// The store on an OpenSearch cluster. A write goes to the local journal and is acknowledged from there, and the shipper
// moves it to the cluster in the background. This file only wires those parts to the searches and the upkeep.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Basket } from '../../basket/basket.ts';
import { type Cluster, openCluster } from '../../cluster/cluster.ts';
import type { DataRead, DataVersion } from '../../engine/engine.ts';
import type { Change } from '../../journal/change.ts';
import { Journal } from '../../journal/journal.ts';
import type { Logs } from '../../log/logs.ts';
import type { ProductModel } from '../../model/products/model.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { ItemSearch, PopularQuery, Query } from '../../query/query.ts';
import type { Rank } from '../../query/rankings.ts';
import { qualifiedKey, type RecordKind } from '../../records/record.ts';
import type { Settings } from '../../settings/table.ts';
import { Learner } from '../learning/learner.ts';
import { Retention } from '../retention.ts';
import type { Answer, SetAside, Store, StoreStatus } from '../store.ts';
import { type ContentsParts, clusterContents } from './contents.ts';
import { createLayout } from './create-layout.ts';
import { ItemDocuments } from './documents/item-documents.ts';
import { RecordFollower } from './follow/record-follower.ts';
import { Inspection } from './indices/inspection.ts';
import type { Layout } from './layout/layout.ts';
import { formOf } from './records/kinds.ts';
import { productsSpec } from './records/table.ts';
import { within } from './requests/clauses.ts';
import { MultiSearch } from './requests/multi-search.ts';
import { asStoreError, Rest } from './requests/rest.ts';
import { SearchRouter } from './search-router.ts';
import { ChangeWriter } from './shipping/change-writer.ts';
import { ClockCheck } from './shipping/clock-check.ts';
import { productRelay, recordRelay } from './shipping/record-shipper.ts';
import type { Relay } from './shipping/relay.ts';
import { Shipper } from './shipping/shipper.ts';
import { Upkeep } from './upkeep.ts';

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
  readonly #retention: Retention;
  readonly #clockCheck: ClockCheck;
  readonly #cluster: Cluster;
  readonly #journal: Journal;
  readonly #rest: Rest;
  readonly #layout: Layout;
  readonly #searches: SearchRouter;
  readonly #shipper: Shipper;
  readonly #upkeep: Upkeep;
  readonly #products: RecordFollower;
  readonly #productRelay: Relay;
  readonly #contents: ContentsParts;
  readonly #relays: readonly Relay[];
  readonly #learner: Learner = new Learner(() => {
    const [baskets, catalogue] = [this.#searches.trainingBaskets(), this.#products.loaded?.catalogue];
    return baskets && catalogue && { ...baskets, catalogue };
  });
  #closing: Promise<void> | undefined;

  constructor(settings: Settings, logs: Logs, cluster: Cluster, journal: Journal) {
    this.#cluster = cluster;
    this.#journal = journal;
    const { clock, lastKnown } = journal;
    const log = logs.service;
    const rest = new Rest(cluster.client, settings, clock);
    this.#rest = rest;
    const clockCheck = new ClockCheck({ rest, journal, log });
    this.#clockCheck = clockCheck;
    const retention = new Retention({ settings, log, clock, lastKnown });
    this.#retention = retention;
    const inspection = new Inspection(rest);
    this.#layout = createLayout(rest, settings, inspection);
    const multiSearch = new MultiSearch(rest, settings);
    const shared = { settings, log, retention, rest, multiSearch, layout: this.#layout, inspection };
    const documents = settings.documentsEnabled ? new ItemDocuments(shared) : undefined;
    const parts = { ...shared, documents, learner: this.#learner };
    this.#searches = new SearchRouter(parts);
    const products = productsSpec(settings.indexPrefix);
    this.#products = new RecordFollower({ ...parts, index: products.name });

    const shipping = { settings, log: logs.indexing, journal, clockCheck };
    const write = (effects: readonly Change[]): Promise<void> => this.write(effects);
    const recordParts = { ...shipping, records: this.#layout.records, follower: this.#products, write };
    this.#productRelay = productRelay(recordParts);
    this.#shipper = new Shipper({
      ...shipping,
      writer: new ChangeWriter(rest, retention, this.#layout, documents),
      onDeleted: () => this.#searches.afterDelete(),
      mayHaveProduct: (item) => this.#products.mayHave(item),
      onProductDelete: () => this.#productRelay.rewind(),
    });
    this.#relays = [this.#shipper.relay, this.#productRelay, recordRelay(recordParts)];
    this.#contents = { ...parts, journal, relays: this.#relays, follower: this.#products };
    this.#upkeep = new Upkeep({ ...parts, journal, clockCheck });
    this.#learner.start(settings, log);
  }

  async write(changes: readonly Change[]): Promise<void> {
    await this.#journal.append(changes);
    for (const relay of this.#relays) relay.wake(changes);
    // Times are whole milliseconds, and what the client sends next, through any sidecar, must get a later one.
    await sleep(2);
  }

  now(): number {
    return this.#retention.now();
  }

  catalogue(): ReadonlyCatalogue | Promise<ReadonlyCatalogue> {
    const held = this.#products.held();
    return held instanceof Promise ? held.then(({ catalogue }) => catalogue) : held.catalogue;
  }

  async record<Value>(kind: RecordKind<Value>, key: string): Promise<Value | undefined> {
    if (kind.inMemory)
      return (await this.#products.held()).records.get(qualifiedKey(kind.name, key))?.value as
        | Value
        | undefined;
    return (
      await this.#layout.records
        .read(formOf(kind), [key])
        .catch((error) => Promise.reject(asStoreError(error)))
    )[0];
  }

  rankFor(query: Query): Rank {
    return this.#searches.rankFor(query);
  }

  model(): ProductModel | undefined {
    return this.#searches.model();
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

  version(): DataVersion | undefined {
    return this.#searches.readyEngine()?.version();
  }

  isUnchanged(read: DataRead, version: DataVersion): boolean {
    return this.#searches.readyEngine()?.isUnchanged(read, version) ?? false;
  }

  async *baskets(): AsyncIterable<Basket> {
    const { target, dateField } = this.#layout.counting;
    const unexpired = within(dateField, { since: this.#retention.countsFrom });
    try {
      await this.#searches.direct.inspectIfAllowed();
      await this.#rest.refresh(target);
      yield* this.#layout.baskets(unexpired);
    } catch (error) {
      throw asStoreError(error);
    }
  }

  async *contents(): AsyncIterable<Change> {
    try {
      yield* clusterContents(this.#contents);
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

  status(): StoreStatus {
    const [basketProblem, ...otherProblems] = this.#relays.map((relay) => relay.retries.problem);
    return {
      store: 'opensearch',
      pending: this.#journal.size,
      oldestPendingSeconds: Math.max(...this.#relays.map((relay) => relay.oldestPendingSeconds)),
      setAside: this.#journal.setAsideSize,
      shippingProblem: basketProblem ?? this.#upkeep.problem ?? otherProblems.find(Boolean),
      ...this.#searches.status(),
      hosts: this.#cluster.hosts(),
      clockSkewSeconds: this.#clockCheck.skewSeconds,
    };
  }

  async *setAside(): AsyncIterable<SetAside> {
    for await (const { change, reason } of this.#journal.setAsideEntries()) yield { change, reason };
  }

  async resend(): Promise<number> {
    const moved = await this.#shipper.resend();
    this.#productRelay.rewind();
    return moved;
  }

  async whyNotReady(): Promise<string | undefined> {
    const reason = (await this.#searches.whyNotReady()) ?? (await this.#products.whyNotReady());
    await this.#learner.restore();
    return reason;
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    const upkeepStopped = this.#upkeep.stop();
    const until = performance.now() + DRAIN_MS;
    while (this.#journal.size > 0 && this.#relays.some((relay) => relay.moving) && performance.now() < until)
      await sleep(10);
    await this.#learner.close();
    const stopped = [...this.#relays.map((relay) => relay.stop()), this.#products.close()];
    this.#rest.close();
    await Promise.all([...stopped, this.#searches.close(), upkeepStopped]);
    // A scrub that fails, as on a full disk, is still due at the next start.
    await Promise.allSettled([
      this.#journal.lowerFormatIfEmpty(),
      this.#upkeep.keepTime(),
      this.#journal.scrub(),
    ]);
    await Promise.all([this.#journal.close(), this.#cluster.close()]);
  }
}
