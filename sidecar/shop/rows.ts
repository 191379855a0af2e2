import { needsItems } from '../api/rows.ts';
import type { Card, ExplainedRow } from '../api/types.ts';
import { fittedId } from '../basket/limits.ts';
import { because } from '../rows/because.ts';
import { type Row, type RowAsk, rowFor } from '../rows/row.ts';
import type { Settings } from '../settings/table.ts';
import type { Store } from '../store/store.ts';
import { type Dependencies, RecordingReader } from './dependencies.ts';
import { invalidQuery } from './errors.ts';

export class Rows {
  readonly #settings: Settings;
  readonly #store: Store;

  constructor(settings: Settings, store: Store) {
    this.#settings = settings;
    this.#store = store;
  }

  /**
   * Only a page's row comes with dependencies, and so is cached. It may name two ids, such as a handle that is not known
   * and a SKU. Carts seldom repeat, and would push out what does.
   */
  async cards(ask: RowAsk): Promise<{ results: readonly Card[]; dependencies: Dependencies | undefined }> {
    const { asked, cards, reader } = await this.#row(ask);
    return { results: cards, dependencies: asked.length <= 2 ? reader.dependencies() : undefined };
  }

  /** The same cards, each with a sentence that may tell of the shop's sales. */
  async explained(ask: RowAsk): Promise<ExplainedRow> {
    const { asked, cards, reader } = await this.#row(ask);
    return { products: cards.map((card) => ({ ...card, because: because(card, asked, reader) })) };
  }

  async #row({ placement, items, exclude, size }: RowAsk): Promise<Row & { reader: RecordingReader }> {
    if (items.length === 0 && needsItems(placement))
      throw invalidQuery(`The placement "${placement}" needs an item. "trending" and "popular" need none.`);
    const reader = new RecordingReader(this.#store, await this.#store.catalogue());
    const fitted = (id: string): string => fittedId(id, this.#settings);
    const { asked, cards } = await rowFor(
      { placement, items: items.map(fitted), exclude: exclude.map(fitted), size },
      reader,
    );
    return { asked, cards, reader };
  }
}
