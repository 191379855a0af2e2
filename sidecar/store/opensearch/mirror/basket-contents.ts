import { MirrorUnfitError } from '../follow/errors.ts';
import type { IndexContents } from '../follow/shard-reader.ts';
import { FORMAT } from '../indices/spec.ts';
import { IS_MAIN } from '../layout/read-baskets.ts';
import type { MainFields } from '../layout/stored-basket.ts';
import type { Hit, Json } from '../requests/rest.ts';
import type { BasketTable } from './basket-table.ts';

export interface MainSource {
  readonly relateit?: Partial<MainFields> & { readonly format?: number };
}

/** Our baskets, each read from the one document that holds all of it: its main document. */
export class BasketContents implements IndexContents<MainSource> {
  readonly wanted: Json = IS_MAIN;
  readonly projection = { _source: ['relateit.format', 'relateit.content'] };
  readonly byteSize = 0;
  readonly #baskets: BasketTable;
  readonly #index: string;

  constructor(baskets: BasketTable, index: string) {
    this.#baskets = baskets;
    this.#index = index;
  }

  sizeOf({ _source }: Hit<MainSource | undefined>): number {
    return 400 + (_source?.relateit?.content?.length ?? 0);
  }

  add(hit: Hit<MainSource | undefined>): number {
    const content = this.contentOf(hit);
    if (content === undefined) throw this.#lacksSource();
    return this.#baskets.addStored(content);
  }

  /** The basket's text, if this document of ours is a main document. */
  contentOf({ _source }: Hit<MainSource | undefined>): string | undefined {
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
