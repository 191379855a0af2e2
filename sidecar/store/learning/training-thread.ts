// The event loop's side of one training. The thread ends with the training, so it holds no memory in between.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { TrainingData } from '../../model/train.ts';
import { Slicer } from '../../slicer.ts';

/** How many ids or texts go in one message. */
const AT_ONCE = 1000;

export interface ThreadOptions {
  readonly signal: AbortSignal;
  readonly keepsProcessAlive: boolean;
}

/** Gives the model's bytes. The copy of the baskets moves to the thread. */
export async function trainOnThread(
  data: TrainingData,
  { signal, keepsProcessAlive }: ThreadOptions,
): Promise<Uint8Array> {
  // Named in package.json, because the thread needs the compiled file even when this one runs as source.
  const worker = new Worker(createRequire(import.meta.url).resolve('#training-worker'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  try {
    const reply = once(worker, 'message', { signal });
    if (!keepsProcessAlive) worker.unref();
    const [[bytes]] = await Promise.all([reply, send(worker, data, new Slicer(signal))]);
    return bytes;
  } finally {
    await worker.terminate();
  }
}

async function send(worker: Worker, data: TrainingData, slicer: Slicer): Promise<void> {
  for (const list of ['itemIds', 'texts'] as const) {
    for (let from = 0; from < data[list].length; from += AT_ONCE) {
      worker.postMessage({ [list]: data[list].slice(from, from + AT_ONCE) });
      if (slicer.isDue) await slicer.pause();
    }
  }
  const { copy, fingerprint } = data;
  const moved = [copy.dates, copy.baskets.starts, copy.baskets.values].map(
    ({ buffer }) => buffer as ArrayBuffer,
  );
  worker.postMessage({ copy, fingerprint }, moved);
}
