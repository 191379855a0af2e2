import type { Basket } from '../basket/basket.ts';
import { InvalidBasketError } from '../basket/errors.ts';
import { readBasket } from '../basket/read.ts';
import { DEFAULTS } from '../settings/table.ts';
import type { FileBasket, OrderFile } from './order-file.ts';

/** The baskets that a sidecar with default settings would take. The others go into the file's account. */
export function* checkedBaskets(file: OrderFile): Iterable<FileBasket & { basket: Basket }> {
  const now = Date.now();
  for (const found of file.baskets()) {
    try {
      const { basket, warnings } = readBasket(found.text, DEFAULTS, now);
      for (const warning of warnings) file.account.notes.add(warning, found.line);
      yield { ...found, basket };
    } catch (error) {
      if (!(error instanceof InvalidBasketError)) throw error;
      file.account.refused.add(error.message, found.line);
    }
  }
}
