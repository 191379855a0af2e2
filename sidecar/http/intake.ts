import { InvalidBasketError } from '../basket/errors.ts';
import { type Reading, readBasket } from '../basket/read.ts';
import type { Context } from './context.ts';

/** Reads a basket that has just arrived, and logs what was wrong with it. */
export function readAndLog(text: string, { settings, logs }: Context): Reading {
  try {
    const reading = readBasket(text, settings, Date.now());
    if (reading.warnings.length > 0)
      logs.indexing.info({ warnings: reading.warnings }, 'A basket was kept in part');
    logs.indexing.debug({ items: reading.basket.items.length }, 'A basket was read');
    return reading;
  } catch (error) {
    if (error instanceof InvalidBasketError) {
      // The message may quote the basket, so it too is logged only when that is said to be safe.
      const details = settings.logBodies && { reason: error.message, body: text };
      logs.indexing.warn({ error: error.code, ...details }, 'A basket was refused');
    }
    throw error;
  }
}
