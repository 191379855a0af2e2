import type { IndexContents } from '../follow/contents.ts';
import { MirrorUnfitError } from '../follow/errors.ts';
import { FORMAT } from '../indices/spec.ts';
import { IS_HEAD } from '../layout/read-baskets.ts';
import type { Head } from '../layout/stored-basket.ts';
import type { Hit, Json } from '../requests/rest.ts';
import type { BasketTable } from './basket-table.ts';

export interface HeadSource {
  readonly relateit?: Partial<Head> & { readonly format?: number };
}

/** Our baskets, each read from the one document that holds all of it: its head. */
export class BasketContents implements IndexContents<HeadSource> {
  readonly wanted: Json = IS_HEAD;
  readonly projection = { _source: ['relateit.format', 'relateit.content'] };
  readonly byteSize = 0;
  readonly #baskets: BasketTable;
  readonly #index: string;

  constructor(baskets: BasketTable, index: string) {
    this.#baskets = baskets;
    this.#index = index;
  }

  sizeOf({ _source }: Hit<HeadSource | undefined>): number {
    return 400 + (_source?.relateit?.content?.length ?? 0);
  }

  add(hit: Hit<HeadSource | undefined>): number {
    const content = this.contentOf(hit);
    if (content === undefined) throw this.#lacksSource();
    return this.#baskets.addStored(content);
  }

  /** The basket's text, if this document of ours is a head. */
  contentOf({ _source }: Hit<HeadSource | undefined>): string | undefined {
    if (_source?.relateit === undefined) throw this.#lacksSource();
    const { content, format = FORMAT } = _source.relateit;
    if (format <= FORMAT) return content;
    throw new MirrorUnfitError(
      `A basket in ${this.#index} has format ${format}, which is newer than this release.`,
    );
  }

  remove(handle: number): void {
    this.#baskets.remove(handle);
  }

  #lacksSource(): Error {
    return new MirrorUnfitError(`The mapping of ${this.#index} leaves relateit out of _source.`);
  }
}
