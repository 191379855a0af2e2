// Decides when to train, and holds the latest model, in memory and in its file.

import type { Logger } from 'pino';
import { wholeBaskets } from '../../engine/data/basket-index.ts';
import { collectSoon } from '../../engine/data/off-heap.ts';
import { modelIn } from '../../model/bytes.ts';
import { type Model, TrainedModel } from '../../model/model.ts';
import type { TrainingData } from '../../model/train.ts';
import type { Settings } from '../../settings/table.ts';
import { Slicer } from '../../slicer.ts';
import { ModelFile } from './model-file.ts';
import { copyTrainingData, holdsAllOf, isSame, type ShopData, versionsOf } from './training-data.ts';
import { trainOnThread } from './training-thread.ts';

const TICK_MS = 500;
/**
 * After a training it rests this many times as long. So new baskets keep it under a tenth of a core, and a new product
 * waits for at most three trainings' time.
 */
const REST_FACTORS = { baskets: 10, texts: 1 };
const MIN_REST_MS = 1000;
/** Data that grows by more than this share in a tick is taken for an import, whose end is worth waiting for. */
const IMPORT_GROWTH = 0.005;
const MAX_IMPORT_WAIT_MS = 15_000;

type Part = keyof typeof REST_FACTORS;

export class Learner {
  model: TrainedModel | undefined;
  isTraining = false;
  /** Why the last training failed, if it did. */
  failure: string | undefined;
  /** What it does by itself at the moment. */
  updating: Promise<void> | undefined;
  readonly #data: () => ShopData | undefined;
  readonly #closing = new AbortController();
  #file: ModelFile | undefined;
  #modelBytes = 0;
  /** The versions of the data that the model is known to be of. */
  #trainedOn: ReturnType<typeof versionsOf> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #restoring: Promise<void> | undefined;
  #lastTraining = { ended: Number.NEGATIVE_INFINITY, took: 0 };
  #sizeAtLastTick = 0;
  #dueSince: number | undefined;

  /** @param data gives nothing while the baskets or the products are being loaded */
  constructor(data: () => ShopData | undefined) {
    this.#data = data;
  }

  get baskets(): number {
    return wholeBaskets(this.#data()?.index?.liveBaskets.value ?? 0);
  }

  /** The parts of the data that may have changed since those of the model. */
  get changes(): Part[] {
    const data = this.#data();
    // A shop that has nothing yet needs no model.
    if (data === undefined || (this.model === undefined && this.#sizeOf(data) === 0)) return [];
    const versions = versionsOf(data);
    return (['baskets', 'texts'] as const).filter((part) => versions[part] !== this.#trainedOn?.[part]);
  }

  /** From now on it trains by itself whenever the data has changed, and saves each model. */
  start(
    { learningEnabled, dataFolder }: Pick<Settings, 'learningEnabled' | 'dataFolder'>,
    log: Logger,
  ): void {
    const file = new ModelFile(dataFolder, log);
    if (!learningEnabled) {
      this.#restoring = file.remove();
      return;
    }
    this.#file = file;
    this.#timer = setInterval(() => {
      this.updating ??= this.#update(log).finally(() => {
        this.updating = undefined;
      });
    }, TICK_MS).unref();
  }

  /** Resolves once the saved model is in use, or has been dropped. Until the data is loaded it does nothing. */
  async restore(): Promise<void> {
    const [data, file] = [this.#data(), this.#file];
    if (data !== undefined && file !== undefined)
      this.#restoring ??= this.#restore(data, file).catch(() => file.remove());
    await this.#restoring;
  }

  /** For a learner that was not started: trains once, and resolves when searches use the model. */
  trainNow(): Promise<void> {
    return this.#train(this.#data() as ShopData, true);
  }

  /** Call it while the data is still there. A saved model must not keep what was deleted until the next start. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#closing.abort();
    await Promise.all([this.#restoring, this.updating]);
    const [data, model] = [this.#data(), this.model];
    if (this.#file === undefined || data === undefined || model === undefined || this.changes.length === 0)
      return;
    const { fingerprint } = await copyTrainingData(data, new Slicer());
    if (!holdsAllOf(fingerprint, model.data.fingerprint)) await this.#file.remove();
  }

  async #restore(data: ShopData, file: ModelFile): Promise<void> {
    this.#sizeAtLastTick = this.#sizeOf(data);
    const bytes = await file.read();
    const model = bytes && modelIn(bytes);
    if (bytes === undefined || model === undefined) return file.remove();
    const versions = versionsOf(data);
    const { fingerprint } = await copyTrainingData(data, new Slicer());
    if (!holdsAllOf(fingerprint, model.fingerprint)) return file.remove();
    this.#use(model, bytes);
    if (isSame(fingerprint, model.fingerprint)) this.#trainedOn = versions;
  }

  async #update(log: Logger): Promise<void> {
    await this.restore();
    const data = this.#data();
    if (data === undefined || !this.#isDue(data)) return;
    try {
      await this.#train(data, false);
    } catch (error) {
      if (this.#closing.signal.aborted) return;
      const failure = `The last training failed, and will be tried again: ${(error as Error).message}`;
      if (failure !== this.failure) log.error(failure);
      this.failure = failure;
      await this.#file?.remove();
    }
  }

  #isDue(data: ShopData): boolean {
    const [now, size] = [performance.now(), this.#sizeOf(data)];
    const isImporting = size > this.#sizeAtLastTick * (1 + IMPORT_GROWTH);
    this.#sizeAtLastTick = size;
    const { ended, took } = this.#lastTraining;
    // What has just failed is not hurried.
    const restAfter = (part: Part): number =>
      Math.max(MIN_REST_MS, took * REST_FACTORS[this.failure === undefined ? part : 'baskets']);
    if (!this.changes.some((part) => now >= ended + restAfter(part))) return false;
    this.#dueSince ??= now;
    if (isImporting && now < this.#dueSince + MAX_IMPORT_WAIT_MS) return false;
    this.#dueSince = undefined;
    return true;
  }

  async #train(data: ShopData, keepsProcessAlive: boolean): Promise<void> {
    const [versions, began, { signal }] = [versionsOf(data), performance.now(), this.#closing];
    try {
      const copied = await copyTrainingData(data, new Slicer(signal));
      if (this.#isNew(copied)) {
        this.isTraining = true;
        const bytes = await trainOnThread(copied, { signal, keepsProcessAlive });
        await this.#file?.write(bytes);
        this.#use(modelIn(bytes) as Model, bytes);
      }
      this.#trainedOn = versions;
      this.failure = undefined;
    } finally {
      this.isTraining = false;
      this.#lastTraining = { ended: performance.now(), took: performance.now() - began };
    }
  }

  /** Not every change is one for the model: an order may have come again with a new property. */
  #isNew({ fingerprint }: TrainingData): boolean {
    return this.model === undefined || !isSame(fingerprint, this.model.data.fingerprint);
  }

  #use(model: Model, bytes: Uint8Array): void {
    this.model = new TrainedModel(model);
    collectSoon(this.#modelBytes);
    this.#modelBytes = bytes.length;
  }

  #sizeOf({ catalogue }: ShopData): number {
    return this.baskets + catalogue.size;
  }
}
