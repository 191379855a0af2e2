import type { Basket } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { all, not, term, terms, within } from '../clauses.ts';
import { readBaskets, type StoredBasket } from '../heads.ts';
import type { Inspection } from '../indices/inspection.ts';
import { readMappings } from '../indices/mapping.ts';
import { prepareIndices } from '../indices/prepare.ts';
import type { IndexSpec } from '../indices/spec.ts';
import { type Counting, keepingItems, type Layout, type Outcome, type Version } from '../layout.ts';
import { type Json, PATIENT_MS, pathOf, type Rest } from '../rest.ts';
import { changeMatching, indicesWith, scroll } from '../scan.ts';
import { sendBulk } from '../shipping/bulk.ts';
import { isLater, type Stamp } from '../stored-basket.ts';
import { deleteCopies } from './copies.ts';
import { IS_FOREIGN, itemsCounting } from './counting.ts';
import { datedIndex, endOf } from './dated-index.ts';
import { foreignBaskets } from './foreign.ts';
import { type LedgerEntry, ledgerSpec, nextEntry } from './ledger.ts';
import { deleteOperation, itemsSpec } from './line-documents.ts';
import { type Claims, ItemsWriter, type Job, placeOf } from './writer.ts';

const UNRELATE = `
  def others = ctx._source[params.field];
  ctx._source[params.field] = (others instanceof List ? others : [others]).stream()
    .filter(other -> other != null && other.toString() != params.item).collect(Collectors.toList());`;

/** A document for each item of a basket, in dated indices: the format that other programs read and write. */
export class ItemsLayout implements Layout {
  readonly counting: Counting;
  readonly specs: readonly [IndexSpec, IndexSpec];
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
    this.everywhere = [...new Set([this.specs[0].pattern, this.counting.target])].join();
  }

  async store(versions: readonly Version[]): Promise<Outcome> {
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
    const claims = await this.#writer.claim(
      jobs,
      (job, current) => {
        if (current === undefined) fresh.add(job);
        else fresh.delete(job);
        // The same stamp is our own earlier try. Only a change of mapper since then needs a new entry.
        const moved =
          current?.stamp === job.stamp && current.place && current.place.index !== job.place?.index;
        if (current && !moved && !isLater(job.stamp, current.stamp)) return current;
        return nextEntry(this.#settings.indexPrefix, current, job.stamp, job.place);
      },
      true,
    );
    const refused = await this.#writer.settle(
      claims,
      (job) => job.basket?.anonymous === true && fresh.has(job),
      true,
    );

    const won = [...claims].filter(([job, entry]) => entry.stamp === job.stamp);
    await deleteCopies(
      this.#rest,
      dated.pattern,
      won.filter(([job, entry]) => job.basket && entry.order !== entry.stamp),
    );
    await deleteCopies(
      this.#rest,
      this.everywhere,
      won.filter(([job]) => !job.basket),
    );
    return {
      superseded: new Set(
        [...claims].flatMap(([job, entry]) => (entry.stamp === job.stamp ? [] : [job.version])),
      ),
      refused: new Map([...refused].map(([job, reason]) => [job.version, reason])),
    };
  }

  async deleteItem(item: string, stamp: Stamp): Promise<string | undefined> {
    const { idKey, relatedWithKey } = this.#settings;
    const ledger = this.specs[1];
    await prepareIndices(this.#rest, ledger, [ledger.name]);
    const query = all(term(idKey, item), not(IS_FOREIGN));
    const listing = { query, size: 500, _source: false, docvalue_fields: ['relateit.basket'], version: true };
    let refusal: string | undefined;
    for (const index of await indicesWith(this.#rest, this.everywhere, query)) {
      for await (const hits of scroll(this.#rest, index, listing)) {
        const headless = new Map(
          hits.map((hit) => [hit.fields?.['relateit.basket']?.[0] as string, hit._version ?? 1]),
        );
        for await (const stored of readBaskets(this.#rest, index, [
          terms('relateit.basket', [...headless.keys()]),
        ])) {
          for (const { basket } of stored) headless.delete(basket.id);
          const earlier = stored.filter((one) => isLater(stamp, one.stamp));
          refusal = (await this.#shrink(index, earlier, item)) ?? refusal;
        }
        await sendBulk(
          this.#rest,
          [...headless].map(([owner, version]) => ({
            owner,
            text: deleteOperation(index, owner, item, version),
          })),
        );
      }
    }
    const script = { source: UNRELATE, params: { field: relatedWithKey, item } };
    await changeMatching(this.#rest, this.everywhere, all(IS_FOREIGN, term(idKey, item)));
    await changeMatching(this.#rest, this.everywhere, all(IS_FOREIGN, term(relatedWithKey, item)), script);
    return refusal;
  }

  foreignBaskets(clauses: readonly Json[]): AsyncIterable<Basket> {
    return foreignBaskets(this.#rest, this.#settings, this.counting.target, clauses);
  }

  async expire(cutoff: number): Promise<void> {
    const [dated, ledger] = this.specs;
    const current = all(...within(this.#settings.dateKey, { since: cutoff }));
    for (const index of (await readMappings(this.#rest, dated.pattern)).keys()) {
      if (!((endOf(this.#settings.indexPrefix, index) ?? Number.POSITIVE_INFINITY) <= cutoff)) continue;
      // A name can mislead: somebody may have put later baskets there.
      if ((await indicesWith(this.#rest, index, current)).length > 0) continue;
      await this.#rest.call('DELETE', pathOf(index), { ignore: [404], timeoutMs: PATIENT_MS });
    }
    await this.#rest.refresh(ledger.name);
    await changeMatching(this.#rest, ledger.name, all(...within('expires', { until: cutoff + 1 })));
  }

  /** Writes the baskets again without the item, in the index where they were found. They keep their stamps. */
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
    const claims = await this.#writer.claim(jobs, (job, current = { ...job.found, place: job.place }) => {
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
    const copies: Claims<Job> = new Map();
    for (const [job, entry] of claims) {
      if (entry.stamp === job.stamp) continue;
      copies.set(job, job.found);
      claims.delete(job);
    }
    const refused = [
      ...(await this.#writer.apply(copies, false)),
      ...(await this.#writer.settle(claims, () => false, false)),
    ];
    return refused[0]?.[1];
  }
}
