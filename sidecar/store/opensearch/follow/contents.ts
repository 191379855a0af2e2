import type { Hit, Json } from '../requests/rest.ts';

/** The part of a search's body that says what to return of each hit. */
export interface Projection {
  readonly _source?: readonly string[];
  readonly docvalue_fields?: readonly (string | Json)[];
}

/** What the mirror makes of the documents of one index. */
export interface IndexContents<Source = unknown> {
  /** Which documents it wants. */
  readonly wanted: Json;
  /** What it wants of each. */
  readonly projection: Projection;
  /** The memory that it takes outside the engine. */
  readonly byteSize: number;
  /** Whether these hits lack something because of how they were read. `projection` then asks for more. */
  widenFor?(hits: readonly Hit<Source>[], readWith: Projection): boolean;
  /** Roughly, the bytes of the hit's JSON. */
  sizeOf(hit: Hit<Source>): number;
  /** Returns the handle for `remove`. */
  add(hit: Hit<Source>): number;
  remove(handle: number): void;
  /** Searches may miss what was added or removed until this is called. */
  flush?(): void;
}
