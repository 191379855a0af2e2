import type { Hit, Json } from '../rest.ts';

/** What the mirror makes of the documents of one index. */
export interface IndexContents<Source = unknown> {
  /** Which documents it wants. */
  readonly wanted: Json;
  /** The `docvalue_fields` that it wants beside their source. */
  readonly fields: readonly (string | Json)[];
  /** The memory that it takes outside the engine. */
  readonly byteSize: number;
  /** Adds to `fields` if these hits can't be read exactly without more, and says whether it did. */
  widenFor?(hits: readonly Hit<Source>[]): boolean;
  /** Roughly, the bytes of the hit's JSON. */
  sizeOf(hit: Hit<Source>): number;
  /** Returns the handle for `remove`. */
  add(hit: Hit<Source>): number;
  remove(handle: number): void;
  /** Searches may miss what was added or removed until this is called. */
  flush?(): void;
}

/** The mirror can't serve this cluster, and trying again soon would not help. */
export class MirrorUnfitError extends Error {}
