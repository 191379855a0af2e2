import { InvalidBasketError } from '../basket/errors.ts';
import { type Reading, readBasket, type TopLevelId } from '../basket/read.ts';
import { keyOf, type Settings } from '../settings/table.ts';
import type { Context } from './context.ts';

/** Reads a basket that has just arrived, and logs what was wrong with it. */
export function readAndLog(text: string, context: Context, topLevelId?: TopLevelId): Reading {
  const { settings, store, logs, repeatedIds } = context;
  try {
    const reading = readBasket(text, settings, store.now(), topLevelId);
    const { basket, warnings } = reading;
    if (warnings.length > 0) logs.indexing.info({ warnings }, 'A basket was kept in part');
    logs.indexing.debug({ items: basket.items.length }, 'A basket was read');
    const overused = repeatedIds.check(basket);
    if (overused === undefined) return reading;
    logs.indexing.warn(settings.logBodies ? { id: basket.id } : {}, overused);
    return { basket, warnings: [...warnings, overused] };
  } catch (error) {
    if (error instanceof InvalidBasketError) {
      // The message may quote the basket, so it too is logged only when that is said to be safe.
      const details = settings.logBodies && { reason: error.message, body: text };
      logs.indexing.warn({ error: error.code, ...details }, 'A basket was refused');
    }
    throw error;
  }
}

export function basketTooLarge({ maxBodyBytes }: Settings): InvalidBasketError {
  return new InvalidBasketError(
    'body_too_large',
    `The basket's JSON is larger than the ${maxBodyBytes} bytes that ${keyOf('maxBodyBytes')} allows.`,
  );
}
