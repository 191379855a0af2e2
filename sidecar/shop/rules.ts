// The export of all rules. It reads the baskets as their own export does, so it is the same on every store.

import type { RuleOptions } from '../api/rules.ts';
import { BasketList } from '../rules/basket-list.ts';
import { RuleTable } from '../rules/rule-table.ts';
import { type RuleText, writeRules } from '../rules/write.ts';
import { Slicer } from '../slicer.ts';
import { memoryBudget } from '../store/opensearch/mirror/memory.ts';
import type { Store } from '../store/store.ts';
import { ServiceError } from './errors.ts';

/** Each holds its own copy of the order lines. */
const MAX_EXPORTS = 2;

export class Rules {
  readonly #store: Store;
  #exports = 0;

  constructor(store: Store) {
    this.#store = store;
  }

  /** @param ended stops the work. The export counts as running until then, so abort it after a whole one too. */
  async export(
    options: RuleOptions,
    ended: AbortSignal,
  ): Promise<{ count: number; texts: AsyncIterable<string> }> {
    if (this.#exports === MAX_EXPORTS)
      throw new ServiceError(
        'queue_full',
        `${MAX_EXPORTS} exports of rules are running. Wait for one to end.`,
      );
    ended.throwIfAborted();
    this.#exports++;
    ended.addEventListener('abort', () => this.#exports--);
    const slicer = new Slicer(ended);
    const catalogue = await this.#store.catalogue();
    const table = await RuleTable.of(await this.#readBaskets(slicer), options, slicer);
    const count = await table.count();
    return { count, texts: textsOf(writeRules(table, options.format, (id) => catalogue.get(id)?.name)) };
  }

  async #readBaskets(slicer: Slicer): Promise<BasketList> {
    const budget = memoryBudget({ mirrorMaxMb: undefined }) / MAX_EXPORTS;
    const baskets = new BasketList();
    for await (const basket of this.#store.baskets()) {
      if (slicer.isDue) await slicer.pause();
      baskets.add(basket);
      if (baskets.byteSize <= budget) continue;
      throw new ServiceError(
        'too_many_lines',
        `The order lines need more than the ${Math.round(budget / 2 ** 20)} MB that an export of rules may take here. ` +
          'Run "relateit export", and then "relateit rules" on its file, on a machine with more memory.',
      );
    }
    return baskets;
  }
}

async function* textsOf(pieces: AsyncIterable<RuleText>): AsyncIterable<string> {
  for await (const { text } of pieces) yield text;
}
