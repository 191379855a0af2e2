// The event loop's side of one training: it copies the baskets in short slices, and hands them to a thread. The thread
// ends with the training, so it holds no memory in between.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { Slicer } from '../../slicer.ts';
import type { BasketIndex } from '../data/basket-index.ts';
import type { BasketCopy } from './history.ts';
import { buffersIn, type Model } from './model.ts';
import { packedRows } from './sparse.ts';

/** How many ids go in one message. */
const IDS_AT_ONCE = 5000;

export interface ThreadOptions {
  readonly signal: AbortSignal;
  readonly keepsProcessAlive: boolean;
}

/** Trains on the baskets that are live at the call. */
export async function trainOnThread(
  index: BasketIndex,
  { signal, keepsProcessAlive }: ThreadOptions,
): Promise<Model> {
  const slicer = new Slicer(signal);
  const copy = await copyBaskets(index, slicer);
  // Named in package.json, because the thread needs the compiled file even when this one runs as source.
  const worker = new Worker(createRequire(import.meta.url).resolve('#training-worker'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  try {
    const reply = once(worker, 'message', { signal });
    if (!keepsProcessAlive) worker.unref();
    const [[model]] = await Promise.all([reply, send(worker, index.itemIds, copy, slicer)]);
    return model;
  } finally {
    await worker.terminate();
  }
}

async function copyBaskets(index: BasketIndex, slicer: Slicer): Promise<BasketCopy> {
  const snapshot = index.snapshot();
  const bounds = new Uint32Array(snapshot.baskets + 1);
  const dates = new Float64Array(snapshot.baskets);
  const items = new Uint32Array(index.lineItems.length);
  let [baskets, lines] = [0, 0];
  for (let basket = 0; basket < snapshot.baskets; basket++) {
    const size = index.wasLive(basket, snapshot) ? index.sizes.at(basket) : 0;
    if (size > 0) {
      items.set(index.itemsOf(basket), lines);
      lines += size;
      dates[baskets] = index.dates.at(basket);
      bounds[++baskets] = lines;
    }
    if (slicer.isDue) await slicer.pause();
  }
  return {
    baskets: packedRows(bounds.subarray(0, baskets + 1), items.subarray(0, lines)),
    dates: dates.subarray(0, baskets),
  };
}

async function send(worker: Worker, ids: readonly string[], copy: BasketCopy, slicer: Slicer): Promise<void> {
  for (let from = 0, end = ids.length; from < end; from += IDS_AT_ONCE) {
    worker.postMessage(ids.slice(from, from + IDS_AT_ONCE));
    if (slicer.isDue) await slicer.pause();
  }
  worker.postMessage(copy, buffersIn(copy));
}
