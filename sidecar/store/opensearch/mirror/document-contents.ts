import type { ItemSources } from '../../../engine/engine.ts';
import { type StoredDocument, toSource } from '../documents/stored-document.ts';
import type { IndexContents } from '../follow/shard-reader.ts';
import type { Hit, Json } from '../requests/rest.ts';

interface HeldSource {
  readonly item: string;
  readonly source: Json;
  readonly bytes: number;
  readonly version: number;
}

/** The items' documents, which give search results their `source` and item search its texts. */
export class DocumentContents implements IndexContents<StoredDocument>, ItemSources {
  readonly wanted: Json = { match_all: {} };
  readonly projection = {};
  byteSize = 0;
  version = 0;
  readonly #hashKey: string;
  readonly #byItem = new Map<string, HeldSource>();
  readonly #byHandle = new Map<number, HeldSource>();
  #lastHandle = 0;

  constructor(hashKey: string) {
    this.#hashKey = hashKey;
  }

  sourceOf(item: string): Json {
    return this.#byItem.get(item)?.source ?? {};
  }

  changedAt(item: string): number {
    return this.#byItem.get(item)?.version ?? this.version;
  }

  *textsOf(item: string, keys?: readonly string[]): Iterable<string> {
    for (const [key, value] of Object.entries(this.sourceOf(item))) {
      if (key === this.#hashKey || keys?.includes(key) === false) continue;
      for (const one of [value].flat()) if (typeof one !== 'object') yield String(one);
    }
  }

  sizeOf({ _source }: Hit<StoredDocument | undefined>): number {
    return 100 + JSON.stringify(_source ?? {}).length;
  }

  add(hit: Hit<StoredDocument | undefined>): number {
    const { _id, _source = {} } = hit;
    const held = {
      item: _source.relateit?.id ?? _id,
      source: toSource(_source),
      bytes: 3 * this.sizeOf(hit),
      version: ++this.version,
    };
    this.#byItem.set(held.item, held);
    this.#byHandle.set(++this.#lastHandle, held);
    this.byteSize += held.bytes;
    return this.#lastHandle;
  }

  remove(handle: number): void {
    const held = this.#byHandle.get(handle) as HeldSource;
    this.#byHandle.delete(handle);
    this.byteSize -= held.bytes;
    this.version++;
    if (this.#byItem.get(held.item) === held) this.#byItem.delete(held.item);
  }
}
