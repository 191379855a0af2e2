import { setImmediate as breathe } from 'node:timers/promises';
import type { Basket } from '../../../basket/basket.ts';
import { documentOf, type ItemDocument } from '../../../basket/document.ts';
import type { Result } from '../../../query/query.ts';
import { keyOf, type Settings } from '../../../settings/table.ts';
import { StoreFailedError } from '../../errors.ts';
import { installTemplate, prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import { type Hit, PATIENT_MS, type Rest } from '../rest.ts';
import { scroll } from '../scan.ts';
import type { MultiSearch } from '../search/multi-search.ts';
import { sendBulk } from '../shipping/bulk.ts';
import type { Operation } from '../shipping/bulk-body.ts';
import { checkFormat } from '../stored-basket.ts';
import {
  documentId,
  documentsSpec,
  MERGE_SCRIPT,
  SCRIPT_MARK,
  type StoredDocument,
  startingWith,
  toSource,
  toStored,
} from './stored-document.ts';

const PAGE = 4000;

/** The index with one document for each item. */
export class ItemDocuments {
  readonly #rest: Rest;
  readonly #multiSearch: MultiSearch;
  readonly #settings: Settings;
  readonly #spec: IndexSpec;
  #installed = false;

  constructor(rest: Rest, multiSearch: MultiSearch, settings: Settings) {
    this.#rest = rest;
    this.#multiSearch = multiSearch;
    this.#settings = settings;
    this.#spec = documentsSpec(settings);
  }

  /** The name of the index in use. It never changes, and only the first call may ask the cluster. */
  async index(): Promise<string> {
    return this.#spec.name;
  }

  /** Installs the template and the script, unless they are there. */
  async install(): Promise<void> {
    const { mergeScript } = this.#settings;
    const path = `/_scripts/${encodeURIComponent(mergeScript)}`;
    await installTemplate(this.#rest, this.#spec);
    const { script } = await this.#rest.call<{ script?: { source: string } }>('GET', path, { ignore: [404] });
    if (script && !script.source.startsWith(SCRIPT_MARK)) {
      throw new StoreFailedError(
        `The stored script ${mergeScript} is another program's. Delete it, or set ${keyOf('mergeScript')} to a free name.`,
      );
    }
    checkFormat(
      script && Number.parseInt(script.source.slice(SCRIPT_MARK.length), 10),
      `The script ${mergeScript}`,
    );
    if (script?.source !== MERGE_SCRIPT) {
      await this.#rest.call('PUT', path, {
        body: { script: { lang: 'painless', source: MERGE_SCRIPT } },
        timeoutMs: PATIENT_MS,
      });
    }
    this.#installed = true;
  }

  /** Merges in what the baskets say of their items, in order. Returns the baskets that were refused, and why. */
  async merge(baskets: readonly Basket[]): Promise<Map<Basket, string>> {
    const refused = new Map<Basket, string>();
    if (baskets.length === 0) return refused;
    if (!this.#installed) await this.install();
    // Whatever fails below, the script may be what was lost.
    this.#installed = false;
    await prepareIndices(this.#rest, this.#spec, [this.#spec.name]);
    const { conflicts, refusals } = await sendBulk(this.#rest, this.#updates(await this.#incoming(baskets)));
    if (conflicts.size > 0)
      throw new StoreFailedError(`Other writers keep changing documents of ${this.#spec.name}.`);
    // One update serves many baskets, so only alone does a basket show whether the fault is its own.
    for (const basket of refusals.size > 0 ? baskets : []) {
      const items = basket.items.filter(({ id }) => refusals.has(id));
      const alone = await sendBulk(this.#rest, this.#updates(await this.#incoming([{ ...basket, items }])));
      for (const reason of alone.refusals.values()) refused.set(basket, `${this.#spec.name}: ${reason}`);
    }
    this.#installed = true;
    return refused;
  }

  async withSources(results: readonly Result[], deadline: number): Promise<Result[]> {
    const timeoutMs = Math.max(
      1,
      Math.min(Math.ceil(deadline - performance.now()), this.#settings.requestTimeoutMs),
    );
    const found = await this.#rest.get<StoredDocument>(
      this.#spec.name,
      results.map(({ id }) => documentId(id)),
      timeoutMs,
    );
    return results.map((result, at) => ({ ...result, source: toSource(found[at]?._source ?? {}) }));
  }

  /** Pages of the items with a value that starts with the lower-case prefix. */
  async *startingWith(prefix: string, deadline: number): AsyncIterable<string[]> {
    const index = this.#spec.name;
    const body = {
      size: PAGE,
      query: startingWith(prefix, this.#settings.hashKey),
      _source: ['relateit.id'],
      sort: '_doc',
    };
    const { hits } = (await this.#multiSearch.search({ index, body, results: PAGE }, deadline)).hits;
    for await (const page of hits.length < PAGE ? [hits] : scroll(this.#rest, index, body)) {
      if (page.length > 0)
        yield (page as Hit<StoredDocument | undefined>[]).map(
          ({ _id, _source }) => _source?.relateit?.id ?? _id,
        );
    }
  }

  async #incoming(baskets: readonly Basket[]): Promise<Map<string, ItemDocument[]>> {
    const { removeDocumentDate, dateKey } = this.#settings;
    const incoming = new Map<string, ItemDocument[]>();
    let breathed = performance.now();
    for (const basket of baskets) {
      for (const item of basket.items) {
        const document = documentOf(basket, item, removeDocumentDate ? undefined : dateKey);
        const earlier = incoming.get(item.id);
        if (earlier === undefined) incoming.set(item.id, [document]);
        else if (earlier.at(-1)?.hash !== document.hash) earlier.push(document);
        if (performance.now() - breathed > 10) breathed = await breathe().then(() => performance.now());
      }
    }
    return incoming;
  }

  *#updates(incoming: ReadonlyMap<string, ItemDocument[]>): Iterable<Operation<string>> {
    const { hashKey, mergeScript } = this.#settings;
    for (const [item, documents] of incoming) {
      const update = { _index: this.#spec.name, _id: documentId(item), retry_on_conflict: 10 };
      const params = { hashKey, documents: documents.map((document) => toStored(item, document, hashKey)) };
      const body = { script: { id: mergeScript, params }, scripted_upsert: true, upsert: {} };
      yield { owner: item, text: `${JSON.stringify({ update })}\n${JSON.stringify(body)}\n` };
    }
  }
}
