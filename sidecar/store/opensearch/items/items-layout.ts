// The `items` layout: a document for each item of a basket, in dated indices, which is the format that other programs
// read and write. A basket is many documents and OpenSearch has no transactions, so a change is first entered in the
// ledger (`ledger.ts`), and the documents are then brought into line with that entry (`writer.ts`).
import type { Basket } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import type { Inspection } from '../indices/inspection.ts';
import { readMappings } from '../indices/mapping.ts';
import { prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import {
  type Counting,
  keepingItems,
  type Layout,
  type StoreOutcome,
  type Version,
} from '../layout/layout.ts';
import { eachBasket, IS_MAIN, readBaskets, type StoredBasket } from '../layout/read-baskets.ts';
import { RecordTable } from '../records/table.ts';
import { isLater, type Timestamp } from '../records/timestamp.ts';
import { sendBulk } from '../requests/bulk.ts';
import { all, any, not, term, terms, within } from '../requests/clauses.ts';
import { ClusterSetupError } from '../requests/errors.ts';
import { type Json, OPEN_INDICES, PATIENT, type Rest } from '../requests/rest.ts';
import { changeMatches, type IndexMatches, matchesByIndex, scroll } from '../requests/scan.ts';
import { deleteCopies } from './copies.ts';
import { IS_FOREIGN, itemsCounting } from './counting.ts';
import { datedIndex, endOf } from './dated-index.ts';
import { hasFilter, shownBaskets } from './filtered-alias.ts';
import { foreignBaskets } from './foreign.ts';
import { type LedgerEntry, ledgerSpec, nextEntry } from './ledger.ts';
import { deleteOperation, itemsSpec } from './line-documents.ts';
import { ItemsWriter, type Job, type LedgerEntries, placeOf } from './writer.ts';

const UNRELATE = `
  def others = ctx._source[params.field];
  ctx._source[params.field] = (others instanceof List ? others : [others]).stream()
    .filter(other -> other != null && other.toString() != params.item).collect(Collectors.toList());`;

export class ItemsLayout implements Layout {
  readonly counting: Counting;
  readonly specs: readonly [IndexSpec, IndexSpec];
  readonly records: RecordTable;
  readonly everywhere: string;
  readonly #rest: Rest;
  readonly #settings: Settings;
  readonly #writer: ItemsWriter;

  constructor(rest: Rest, settings: Settings, inspection: Inspection) {
    this.#rest = rest;
    this.#settings = settings;
    this.#writer = new ItemsWriter(rest, settings);
    this.counting = itemsCounting(settings, inspection);
    this.specs = [itemsSpec(settings), ledgerSpec(settings.indexPrefix)];
    this.records = new RecordTable(rest, settings.indexPrefix, this.specs[1], (expires) => ({ expires }));
    this.everywhere = [...new Set([this.specs[0].pattern, this.counting.target])].join();
  }

  async store(versions: readonly Version[]): Promise<StoreOutcome> {
    const [dated, ledger] = this.specs;
    const jobs = versions.map((version) => {
      const place =
        version.basket && placeOf(datedIndex(this.#settings, version.basket.date), version.basket);
      return { ...version, version, place };
    });
    await Promise.all([
      prepareIndices(
        this.#rest,
        dated,
        jobs.flatMap(({ place }) => place?.index ?? []),
      ),
      prepareIndices(this.#rest, ledger, [ledger.name]),
    ]);
    const fresh = new Set<Job>();
    const entered = await this.#writer.enter(
      jobs,
      (job, current) => {
        if (current === undefined) fresh.add(job);
        else fresh.delete(job);
        // The same timestamp is our own earlier try. Only a change of mapper since then needs a new entry.
        const moved =
          current?.stamp === job.stamp && current.place && current.place.index !== job.place?.index;
        if (current && !moved && !isLater(job.stamp, current.stamp, this.#rest.clock.now())) return current;
        return nextEntry(this.#settings.indexPrefix, current, job.stamp, job.place);
      },
      true,
    );
    const rejected = await this.#writer.settle(
      entered,
      (job) => job.basket?.anonymous === true && fresh.has(job),
      true,
    );

    const won = [...entered].filter(([job, entry]) => entry.stamp === job.stamp);
    await deleteCopies(
      this.#rest,
      dated.pattern,
      won.filter(([job, entry]) => job.basket && entry.order !== entry.stamp),
      // An old index that is kept closed must not hold up every replacement.
      OPEN_INDICES,
    );
    await deleteCopies(
      this.#rest,
      this.everywhere,
      won.filter(([job]) => !job.basket),
    );
    return {
      superseded: new Set(
        [...entered].flatMap(([job, entry]) => (entry.stamp === job.stamp ? [] : [job.version])),
      ),
      rejected: new Map([...rejected].map(([job, reason]) => [job.version, reason])),
    };
  }

  async deleteItem(item: string, stamp: Timestamp): Promise<string | undefined> {
    const { idKey, relatedWithKey } = this.#settings;
    const ledger = this.specs[1];
    await prepareIndices(this.#rest, ledger, [ledger.name]);
    // A basket that is being written may have only its main document so far, and an alias may show any one of its lines.
    const others = all(term(relatedWithKey, item), ...(this.#settings.indexAlias ? [] : [IS_MAIN]));
    let rejection: string | undefined;
    for (const matches of await this.#reachable(all(any(term(idKey, item), others), not(IS_FOREIGN))))
      rejection = (await this.#deleteItemFrom(matches, item, stamp)) ?? rejection;
    const script = { source: UNRELATE, params: { field: relatedWithKey, item } };
    await changeMatches(this.#rest, await this.#reachable(all(IS_FOREIGN, term(idKey, item))));
    await changeMatches(
      this.#rest,
      await this.#reachable(all(IS_FOREIGN, term(relatedWithKey, item))),
      script,
    );
    return rejection;
  }

  async *baskets(clauses: readonly Json[]): AsyncIterable<Basket> {
    const { target } = this.counting;
    const { indexAlias, idKey } = this.#settings;
    yield* foreignBaskets(this.#rest, this.#settings, target, clauses);
    const filtered = indexAlias !== '' && (await hasFilter(this.#rest, target));
    yield* filtered
      ? shownBaskets(this.#rest, target, idKey, clauses)
      : eachBasket(this.#rest, target, clauses);
  }

  async *everyBasket(): AsyncIterable<Basket> {
    yield* foreignBaskets(this.#rest, this.#settings, this.everywhere, []);
    yield* eachBasket(this.#rest, this.everywhere, []);
  }

  async expire(cutoff: number, onRemoved: (what: string) => void): Promise<void> {
    const [dated, ledger] = this.specs;
    const current = all(...within(this.#settings.dateKey, { since: cutoff }));
    const ended = [...(await readMappings(this.#rest, dated.pattern, ['open', 'closed'])).keys()].filter(
      (index) => (endOf(this.#settings.indexPrefix, index) ?? Number.POSITIVE_INFINITY) <= cutoff,
    );
    let closed: ClusterSetupError | undefined;
    for (const index of ended) {
      try {
        // A name can mislead: somebody may have put later baskets there.
        await this.#rest.refresh(index);
        if ((await matchesByIndex(this.#rest, index, current)).length > 0) continue;
        await this.#rest.send(({ indices }) => indices.delete({ index }, { ...PATIENT, ignore: [404] }));
        onRemoved(`the index ${index}, with the baskets`);
      } catch (error) {
        if (!(error instanceof ClusterSetupError)) throw error;
        closed ??= error;
      }
    }
    await this.#rest.refresh(ledger.name);
    const expired = all(...within('expires', { until: cutoff + 1 }));
    await changeMatches(this.#rest, await matchesByIndex(this.#rest, ledger.name, expired));
    if (closed) throw closed;
  }

  /** What the delete of an item reaches: the alias's indices through its filter, and the other dated ones whole. */
  async #reachable(query: Json): Promise<IndexMatches[]> {
    const { indexAlias } = this.#settings;
    const dated = await matchesByIndex(this.#rest, this.specs[0].pattern, query);
    if (!indexAlias) return dated;
    const members = await readMappings(this.#rest, indexAlias);
    const shown = await matchesByIndex(this.#rest, indexAlias, query);
    return [...dated.filter(({ index }) => !members.has(index)), ...shown];
  }

  /** Takes the item out of our baskets in one index. Returns why not, if it never can. */
  async #deleteItemFrom(
    { index, target, query }: IndexMatches,
    item: string,
    stamp: Timestamp,
  ): Promise<string | undefined> {
    const listing = {
      query,
      size: 1000,
      _source: false,
      docvalue_fields: ['relateit.basket'],
      version: true,
    };
    const seen = new Set<string>();
    let rejection: string | undefined;
    for await (const hits of scroll(this.#rest, target, listing)) {
      const withoutMain = new Map<string, number>();
      for (const { fields, _version = 1 } of hits) {
        const id = fields?.['relateit.basket']?.[0] as string;
        if (!seen.has(id)) withoutMain.set(id, _version);
        seen.add(id);
      }
      for await (const stored of readBaskets(this.#rest, index, [
        terms('relateit.basket', [...withoutMain.keys()]),
      ])) {
        for (const { basket } of stored) withoutMain.delete(basket.id);
        const earlier = stored.filter((one) => isLater(stamp, one.stamp, this.#rest.clock.now()));
        rejection = (await this.#shrink(index, earlier, item)) ?? rejection;
      }
      // Without its main document a basket can't be written again, so only the item's own document goes.
      await sendBulk(
        this.#rest,
        [...withoutMain].map(([owner, version]) => ({
          owner,
          text: deleteOperation(index, owner, item, version),
        })),
      );
    }
    return rejection;
  }

  /** Writes the baskets again without the item, in the index where they were found. They keep their timestamps. */
  async #shrink(index: string, stored: readonly StoredBasket[], item: string): Promise<string | undefined> {
    const prefix = this.#settings.indexPrefix;
    const jobs = stored.map((one) => {
      const rest = placeOf(
        index,
        keepingItems(one.basket, (id) => id !== item),
      );
      const place = { index, items: [...(rest?.items ?? []), item] };
      const { order, version: revision } = one;
      const found: LedgerEntry = { ...nextEntry(prefix, undefined, one.stamp, rest), order, revision };
      return { id: one.basket.id, stamp: one.stamp, basket: one.basket, place, found };
    });
    const entered = await this.#writer.enter(jobs, (job, current = { ...job.found, place: job.place }) => {
      const { place } = current;
      if (current.stamp !== job.stamp || !place?.items.includes(item)) return current;
      const items = place.items.filter((id) => id !== item);
      return nextEntry(
        prefix,
        current,
        job.stamp,
        items.length > 0 ? { index: place.index, items } : undefined,
      );
    });
    // An operator's copy of a version that has since been replaced is changed without the ledger.
    const copies: LedgerEntries<Job> = new Map();
    for (const [job, entry] of entered) {
      if (entry.stamp === job.stamp) continue;
      copies.set(job, job.found);
      entered.delete(job);
    }
    const rejected = [
      ...(await this.#writer.apply(copies, false)),
      ...(await this.#writer.settle(entered, () => false, false)),
    ];
    return rejected[0]?.[1];
  }
}
