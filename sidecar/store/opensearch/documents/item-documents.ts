// The index with one document for each item: merging baskets' properties into it, erasing from it, and reading it.
// All that a batch says of one item goes in one scripted update, so a popular item costs no more than a rare one.

import type { Logger } from 'pino';
import type { Basket } from '../../../basket/basket.ts';
import { documentOf, type ItemDocument } from '../../../basket/document.ts';
import { NAME_KEYS, namesInSource } from '../../../basket/names.ts';
import type { TextTest } from '../../../query/item-search.ts';
import type { Result } from '../../../query/query.ts';
import { keyOf, type Settings } from '../../../settings/table.ts';
import { Slicer } from '../../../slicer.ts';
import { excerpt } from '../../../text/excerpt.ts';
import { StoreFailedError, searchTimedOut } from '../../errors.ts';
import type { Retention } from '../../retention.ts';
import { prepareIndices } from '../indices/prepare.ts';
import { installTemplate } from '../indices/templates.ts';
import type { Layout } from '../layout/layout.ts';
import { sendBulk } from '../requests/bulk.ts';
import type { Operation } from '../requests/bulk-body.ts';
import { not, terms, within } from '../requests/clauses.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { MultiSearch } from '../requests/multi-search.ts';
import { type Hit, type Json, type Rest, resultWindowIn } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';
import { eraseFromDocuments } from './erase.ts';
import { DocumentIndexChoice } from './index-choice.ts';
import { installMergeScript, mergeScriptId } from './merge-script.ts';
import {
  documentId,
  documentsSpec,
  fromStored,
  mayContain,
  type StoredDocument,
  startingWith,
  toSource,
  toStored,
} from './stored-document.ts';

const PAGE = 4000;

const WARNING_INTERVAL_MS = 60_000;

type Found = Hit<StoredDocument | undefined>;

function itemOf({ _id, _source }: Found): string {
  return _source?.relateit?.id ?? _id;
}

interface DocumentParts {
  readonly settings: Settings;
  readonly log: Logger;
  readonly retention: Retention;
  readonly rest: Rest;
  readonly multiSearch: MultiSearch;
  readonly layout: Layout;
}

export class ItemDocuments {
  readonly #rest: Rest;
  readonly #multiSearch: MultiSearch;
  readonly #settings: Settings;
  readonly #retention: Retention;
  readonly #layout: Layout;
  readonly #log: Logger;
  readonly #choice: DocumentIndexChoice;
  #installed = false;
  #warned = Number.NEGATIVE_INFINITY;

  constructor({ rest, multiSearch, settings, retention, layout, log }: DocumentParts) {
    this.#retention = retention;
    this.#rest = rest;
    this.#multiSearch = multiSearch;
    this.#settings = settings;
    this.#layout = layout;
    this.#log = log;
    this.#choice = new DocumentIndexChoice(rest, layout, settings);
  }

  /** The name of the index in use. Only the first call may ask the cluster. */
  index(): Promise<string> {
    return this.#choice.name();
  }

  /** Call it before any change to the shop's baskets. */
  recordIndex(): Promise<void> {
    return this.#choice.record(this.#log);
  }

  /** Installs the template and the script, unless they are there. */
  async install(): Promise<void> {
    await this.recordIndex();
    await installTemplate(this.#rest, documentsSpec(await this.index()));
    await installMergeScript(this.#rest, this.#settings);
    this.#installed = true;
  }

  /** Merges in what the baskets say of their items, in order. Returns the baskets that were rejected, and why. */
  async merge(baskets: readonly Basket[]): Promise<Map<Basket, string>> {
    const failed = new Map<Basket, string>();
    if (baskets.length === 0) return failed;
    return this.#withScript(async (index) => {
      const update = async (some: readonly Basket[]): Promise<Map<string, string>> =>
        this.#update(index, await this.#incoming(some), this.#settings.maxDocumentProperties);
      const rejected = await update(baskets);
      // One update serves many baskets, so only alone does a basket show whether the fault is its own.
      for (const basket of rejected.size > 0 ? baskets : []) {
        const items = basket.items.filter(({ id }) => rejected.has(id));
        for (const reason of (await update([{ ...basket, items }])).values())
          failed.set(basket, `${index}: ${reason}`);
      }
      return failed;
    });
  }

  /** Lays documents from a backup over their items' own, in order. Returns the items that were rejected, and why. */
  layOver(restored: readonly { id: string; document: ItemDocument }[]): Promise<Map<string, string>> {
    const incoming = new Map<string, ItemDocument[]>();
    // The script skips a document whose hash it has, so each comes under another hash first.
    for (const { id, document } of restored)
      incoming.set(id, [...(incoming.get(id) ?? []), { ...document, hash: '' }, document]);
    return this.#withScript((index) => this.#update(index, incoming, 2 ** 31 - 1));
  }

  /** Of each document, what baskets can have given. */
  async *all(): AsyncIterable<[item: string, ItemDocument]> {
    const index = await this.index();
    await this.#rest.refresh(index);
    for await (const hits of scroll<StoredDocument>(this.#rest, index, { size: 500 }))
      for (const hit of hits) yield [itemOf(hit), fromStored(hit._source, this.#settings.hashKey).document];
  }

  /**
   * Takes out the values that these baskets gave and no remaining one gives.
   * @param leaving the ids of baskets that don't count as remaining, even while they are still stored
   */
  async erase(baskets: readonly Basket[], leaving: readonly string[]): Promise<void> {
    const index = await this.index();
    const remaining = [
      not(terms('relateit.basket', leaving)),
      ...within(this.#layout.counting.dateField, { since: this.#retention.countsFrom }),
    ];
    await eraseFromDocuments(this.#rest, this.#settings, this.#layout, index, baskets, remaining);
    await this.#rest.refresh(index);
  }

  async delete(item: string): Promise<void> {
    const index = await this.index();
    await compareAndSet(this.#rest, [item], { index, idOf: documentId, next: () => undefined });
    await this.#rest.refresh(index);
  }

  async withSources(results: readonly Result[], deadline: number): Promise<Result[]> {
    const timeoutMs = Math.max(
      1,
      Math.min(Math.ceil(deadline - performance.now()), this.#settings.requestTimeoutMs),
    );
    const found = await this.#rest.get<StoredDocument>(
      await this.index(),
      results.map(({ id }) => documentId(id)),
      timeoutMs,
    );
    return results.map((result, at) => ({ ...result, source: toSource(found[at]?._source ?? {}) }));
  }

  /** Pages of the items with a value that starts with the lower-case prefix. */
  async *startingWith(prefix: string, deadline: number): AsyncIterable<string[]> {
    const query = startingWith(prefix, this.#settings.hashKey);
    for await (const page of this.#find(query, [], deadline)) yield page.map(itemOf);
  }

  /** Pages of the items whose document has names that pass the test. */
  async *named({ accepts, patterns }: TextTest, deadline: number): AsyncIterable<string[]> {
    const query = patterns === undefined ? { match_all: {} } : mayContain(patterns[0]);
    for await (const page of this.#find(query, NAME_KEYS, deadline))
      yield page.filter(({ _source }) => accepts(namesInSource(_source))).map(itemOf);
  }

  async *#find(query: Json, keys: readonly string[], deadline: number): AsyncIterable<readonly Found[]> {
    const index = await this.index();
    const body = { size: PAGE, query, _source: ['relateit.id', ...keys], sort: '_doc' };
    // One search mostly finds all. A scroll takes over when it does not, or when the index allows no page this large.
    const first = await this.#multiSearch.search({ index, body, results: PAGE }, deadline).catch((error) => {
      if (Number.isNaN(resultWindowIn(error))) throw error;
    });
    const hits = first?.hits.hits;
    for await (const page of hits && hits.length < PAGE ? [hits] : scroll(this.#rest, index, body)) {
      if (performance.now() > deadline) throw searchTimedOut(this.#settings.searchTimeoutMs);
      yield page as readonly Found[];
    }
  }

  async #withScript<Result>(work: (index: string) => Promise<Result>): Promise<Result> {
    if (!this.#installed) await this.install();
    // Whatever fails below, the script may be what was lost.
    this.#installed = false;
    const index = await this.index();
    await prepareIndices(this.#rest, documentsSpec(index), [index]);
    const result = await work(index);
    this.#installed = true;
    return result;
  }

  /** Returns the items whose update was rejected, and why. */
  async #update(
    index: string,
    incoming: ReadonlyMap<string, ItemDocument[]>,
    maxProperties: number,
  ): Promise<Map<string, string>> {
    const { conflicts, rejected, sources } = await sendBulk(
      this.#rest,
      this.#updates(index, incoming, maxProperties),
      { withSources: true },
    );
    if (conflicts.size > 0) throw new StoreFailedError(`Other writers keep changing documents of ${index}.`);
    for (const [item, source] of sources ?? [])
      if ((source as StoredDocument).relateit?.full) this.#warnFull(item);
    return rejected;
  }

  #warnFull(item: string): void {
    if (performance.now() - this.#warned < WARNING_INTERVAL_MS) return;
    this.#warned = performance.now();
    this.#log.warn(
      `New properties were left out of the document of ${excerpt(item)}, which would have had more than the ` +
        `${this.#settings.maxDocumentProperties} that ${keyOf('maxDocumentProperties')} allows. The baskets keep them.`,
    );
  }

  /** By item, the documents that the baskets give. It pauses now and then, so that requests are served meanwhile. */
  async #incoming(baskets: readonly Basket[]): Promise<Map<string, ItemDocument[]>> {
    const { removeDocumentDate, dateKey } = this.#settings;
    const incoming = new Map<string, ItemDocument[]>();
    const slicer = new Slicer();
    for (const basket of baskets) {
      for (const item of basket.items) {
        const document = documentOf(basket, item, removeDocumentDate ? undefined : dateKey);
        const earlier = incoming.get(item.id);
        if (earlier === undefined) incoming.set(item.id, [document]);
        else if (earlier.at(-1)?.hash !== document.hash) earlier.push(document);
        if (slicer.isDue) await slicer.pause();
      }
    }
    return incoming;
  }

  *#updates(
    index: string,
    incoming: ReadonlyMap<string, ItemDocument[]>,
    maxProperties: number,
  ): Iterable<Operation<string>> {
    const { hashKey } = this.#settings;
    const id = mergeScriptId(this.#settings);
    for (const [item, documents] of incoming) {
      const update = { _index: index, _id: documentId(item), retry_on_conflict: 10 };
      const params = {
        hashKey,
        maxProperties,
        documents: documents.map((document) => toStored(item, document, hashKey)),
      };
      const body = { script: { id, params }, scripted_upsert: true, upsert: {}, _source: 'relateit.full' };
      yield { owner: item, text: `${JSON.stringify({ update })}\n${JSON.stringify(body)}\n` };
    }
  }
}
