import type { Basket, Item } from '../../../basket/basket.ts';
import { decodeChange } from '../../../journal/change.ts';
import { IS_HEAD } from '../heads.ts';
import type { Hit, Json } from '../rest.ts';
import { FORMAT, type Head } from '../stored-basket.ts';
import type { BasketTable } from './basket-table.ts';
import { type IndexContents, MirrorUnfitError } from './contents.ts';

export interface HeadSource {
  readonly relateit?: Partial<Head> & { readonly format?: number };
}

/** Our baskets, each read from the one document that holds all of it: its head. */
export class BasketContents implements IndexContents<HeadSource> {
  readonly wanted: Json = IS_HEAD;
  readonly fields = [];
  readonly byteSize = 0;
  readonly #baskets: BasketTable;
  readonly #index: string;
  /** The items of one page, shared between its baskets so that there is less garbage. */
  readonly #items = new Map<string, Item>();

  constructor(baskets: BasketTable, index: string) {
    this.#baskets = baskets;
    this.#index = index;
  }

  sizeOf({ _source }: Hit<HeadSource | undefined>): number {
    // The rest of the document repeats much of the content.
    return 400 + 2 * (_source?.relateit?.content?.length ?? 0);
  }

  add(hit: Hit<HeadSource | undefined>): number {
    const content = this.contentOf(hit);
    if (content === undefined) throw this.#lacksSource();
    return this.#baskets.add((decodeChange(content, this.#items) as { basket: Basket }).basket);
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

  flush(): void {
    this.#items.clear();
  }

  #lacksSource(): Error {
    return new MirrorUnfitError(`The mapping of ${this.#index} leaves relateit out of _source.`);
  }
}
