// The cluster's record table. A record is one document, which sidecars change by compare-and-set. Those that are read
// by key lie in the ledger, or in the index of the `baskets` layout, so they need no index or privilege of their own.
// No search counts them, since they name no item. Those that sidecars hold in memory lie in the index of products.
import { StoreFailedError } from '../../errors.ts';
import { prepareIndices } from '../indices/prepare.ts';
import { checkFormat, FORMAT, type IndexSpec, undatedIndex } from '../indices/spec.ts';
import { all, exists, not } from '../requests/clauses.ts';
import { compareAndSet } from '../requests/compare-and-set.ts';
import type { Json, Rest } from '../requests/rest.ts';
import { scroll } from '../requests/scan.ts';

export type RecordIndex = 'byKey' | 'inMemory';

export interface RecordDocument {
  readonly expires?: string;
  readonly relateit: {
    readonly format: number;
    /** The value, as text. */
    readonly note?: string;
    readonly deleted?: string;
    // A product has these instead.
    readonly content?: string;
    readonly length?: number;
    readonly history?: string;
  };
}

/** Where and how the records of one kind are stored. */
export interface RecordForm<Value> {
  readonly index: RecordIndex;
  /** A document's `_id` is this and the record's key. It ends in a colon, which no basket's or product's `_id` has. */
  readonly prefix: string;
  /** Whether retention removes a record as it would a basket from the day of its last change. */
  readonly expires?: boolean;
  read(document: RecordDocument): Value | undefined;
  /** It returns `current` itself if that has the value already. */
  write(value: Value, current: RecordDocument | undefined): RecordDocument;
}

type FormOptions = Partial<Pick<RecordForm<unknown>, 'index' | 'expires'>>;

export function textForm(name: string, options: FormOptions = {}): RecordForm<string> {
  return {
    index: 'byKey',
    ...options,
    prefix: `${name}:`,
    read({ relateit }) {
      checkFormat(relateit.format, 'A record');
      return relateit.note;
    },
    write: (note, current) =>
      note === current?.relateit.note ? current : { relateit: { format: FORMAT, note } },
  };
}

export function jsonForm<Value>(name: string, options?: FormOptions): RecordForm<Value> {
  const text = textForm(name, options);
  return {
    ...text,
    read: (document) => JSON.parse(text.read(document) ?? 'null') ?? undefined,
    write: (value, current) => text.write(JSON.stringify(value), current),
  };
}

export function productsSpec(prefix: string): IndexSpec {
  const name = undatedIndex('relatedproducts', prefix);
  const relateit = { dynamic: false, properties: { length: { type: 'integer', index: false } } };
  return { name, pattern: name, example: name, fields: { relateit } };
}

/**
 * It may be called again for a record that another sidecar has changed. It returns nothing to leave the record as it
 * is.
 */
type Next<Value> = (key: string, known: Value | undefined) => Value | undefined;

/** The fields by which a layout's retention finds a document of that date. */
type Expiry = (date: string) => Json & { readonly relateit?: Json };

export class RecordTable {
  readonly #rest: Rest;
  readonly #specs: Record<RecordIndex, IndexSpec>;
  readonly #expiry: Expiry;

  constructor(rest: Rest, indexPrefix: string, byKey: IndexSpec, expiry: Expiry) {
    this.#rest = rest;
    this.#specs = { byKey, inMemory: productsSpec(indexPrefix) };
    this.#expiry = expiry;
  }

  /** The time by which timestamps are judged. */
  now(): number {
    return this.#rest.clock.now();
  }

  /** The latest value of each record, in the order of the keys. */
  async read<Value>(form: RecordForm<Value>, keys: readonly string[]): Promise<(Value | undefined)[]> {
    const ids = keys.map((key) => form.prefix + key);
    const found = await this.#rest.getLatest<RecordDocument>(this.#specs[form.index].name, ids);
    return found.map((document) => document && form.read(document._source));
  }

  /** Changes each record atomically. */
  async update<Value>(form: RecordForm<Value>, keys: readonly string[], next: Next<Value>): Promise<void> {
    for (const reason of (await this.tryUpdate(form, keys, next)).values())
      throw new StoreFailedError(`${this.#specs[form.index].name} refused a record: ${reason}`);
  }

  /** The same, but it returns the keys of the records that the cluster rejected, and why. */
  async tryUpdate<Value>(
    form: RecordForm<Value>,
    keys: readonly string[],
    next: Next<Value>,
  ): Promise<Map<string, string>> {
    if (keys.length === 0) return new Map();
    const spec = this.#specs[form.index];
    await prepareIndices(this.#rest, spec, [spec.name]);
    const expiry = form.expires ? this.#expiry(new Date(this.now()).toISOString()) : {};
    return compareAndSet<string, RecordDocument>(this.#rest, keys, {
      index: spec.name,
      idOf: (key) => form.prefix + key,
      next(key, current) {
        const value = next(key, current && form.read(current));
        const document = value === undefined ? current : form.write(value, current);
        return document === current
          ? current
          : ({ ...expiry, relateit: { ...document?.relateit, ...expiry.relateit } } as RecordDocument);
      },
    });
  }

  /** Every document of the index that is not a basket, with its `_id`. No query finds only records. */
  async *scan(index: RecordIndex): AsyncIterable<[id: string, RecordDocument]> {
    await this.refresh(index);
    const listing = {
      size: 1000,
      query: all(not(exists('relateit.order'))),
      _source: ['expires', 'relateit'],
    };
    for await (const hits of scroll<RecordDocument>(this.#rest, this.#specs[index].name, listing))
      for (const { _id, _source } of hits) if (_source.relateit) yield [_id, _source];
  }

  refresh(index: RecordIndex): Promise<void> {
    return this.#rest.refresh(this.#specs[index].name);
  }
}

/** For gathering the changes of each record. Node 20 lacks `Map.groupBy`. */
export function groupBy<Key, Entry>(
  entries: readonly Entry[],
  keyOf: (entry: Entry) => Key,
): Map<Key, Entry[]> {
  const groups = new Map<Key, Entry[]>();
  for (const entry of entries) {
    const key = keyOf(entry);
    if (groups.get(key)?.push(entry) === undefined) groups.set(key, [entry]);
  }
  return groups;
}
