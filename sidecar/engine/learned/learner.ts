// Decides when to train, and holds the latest model.

import { type BasketIndex, wholeBaskets } from '../data/basket-index.ts';
import { collectSoon } from '../data/off-heap.ts';
import { buffersIn, type Comparison, TrainedModel } from './model.ts';
import { trainOnThread } from './training-thread.ts';

export interface TrainingReport {
  /** When it ended, in ISO 8601. */
  readonly trainedAt: string;
  readonly trainingSeconds: number;
  readonly baskets: number;
  readonly item: Comparison;
  readonly cart: Comparison;
}

/** The report is there once it is `ready`. */
export interface LearnedStatus extends Partial<TrainingReport> {
  readonly state: 'off' | 'waiting' | 'ready';
  /** Why it is off or waiting, or why the last training failed. */
  readonly reason?: string;
  readonly training: boolean;
  /** Whether the baskets have changed since those of the model. */
  readonly stale: boolean;
}

/** With fewer, the share that is held out would be too small to test a model on. */
export const FEWEST_BASKETS = 150;
const TICK_MS = 500;
/** After a training it rests this many times as long, which keeps it under a tenth of a core. */
const REST_FACTOR = 10;
const MIN_REST_MS = 5000;
/** Baskets that grow by more than this share in a tick are taken for an import, whose end is worth waiting for. */
const IMPORT_GROWTH = 0.005;
const MAX_IMPORT_WAIT_MS = 60_000;

export function withoutTraining(state: 'off' | 'waiting', reason: string): LearnedStatus {
  return { state, reason, training: false, stale: false };
}

export class Learner {
  model: TrainedModel | undefined;
  readonly #currentIndex: () => BasketIndex;
  readonly #closing = new AbortController();
  #report: TrainingReport | undefined;
  #modelBytes = 0;
  #failure: string | undefined;
  #isTraining = false;
  /** The state of the index that the model was trained on. */
  #trainedOn: string | undefined;
  #timer: NodeJS.Timeout | undefined;
  #restUntil = 0;
  #basketsAtLastTick = 0;
  #dueSince: number | undefined;

  constructor(currentIndex: () => BasketIndex) {
    this.#currentIndex = currentIndex;
  }

  /** From now on it trains by itself whenever the baskets have changed. Call it once they are all loaded. */
  start(onFailure: (reason: string) => void): void {
    if (this.#timer !== undefined || this.#closing.signal.aborted) return;
    this.#basketsAtLastTick = this.#baskets();
    this.#timer = setInterval(() => this.#tick(onFailure), TICK_MS).unref();
  }

  /** For a learner that was not started: trains once, and resolves when searches use the model. */
  trainNow(): Promise<void> {
    return this.#train(true);
  }

  status(): LearnedStatus {
    const training = this.#isTraining;
    if (this.#report !== undefined)
      return { state: 'ready', reason: this.#failure, training, stale: this.#isStale(), ...this.#report };
    const reason =
      this.#baskets() < FEWEST_BASKETS
        ? `It takes ${FEWEST_BASKETS} baskets to train and test a model.`
        : (this.#failure ?? 'The first training has not ended yet.');
    return { state: 'waiting', reason, training, stale: false };
  }

  close(): void {
    clearInterval(this.#timer);
    this.#closing.abort();
  }

  #tick(onFailure: (reason: string) => void): void {
    const [now, baskets] = [performance.now(), this.#baskets()];
    const isImporting = baskets > this.#basketsAtLastTick * (1 + IMPORT_GROWTH);
    this.#basketsAtLastTick = baskets;
    if (this.#isTraining || now < this.#restUntil || !this.#isStale()) return;
    this.#dueSince ??= now;
    if (isImporting && now < this.#dueSince + MAX_IMPORT_WAIT_MS) return;
    this.#dueSince = undefined;
    this.#train(false).catch((error: Error) => {
      if (this.#closing.signal.aborted) return;
      const failure = `The last training failed, and will be tried again: ${error.message}`;
      if (failure !== this.#failure) onFailure(failure);
      this.#failure = failure;
    });
  }

  async #train(keepsProcessAlive: boolean): Promise<void> {
    const [index, baskets, began] = [this.#currentIndex(), this.#baskets(), performance.now()];
    const state = stateOf(index);
    if (baskets < FEWEST_BASKETS) this.model = this.#report = undefined;
    else {
      this.#isTraining = true;
      try {
        const model = await trainOnThread(index, { signal: this.#closing.signal, keepsProcessAlive });
        const trainingSeconds = Math.round(performance.now() - began) / 1000;
        this.model = new TrainedModel(model, index.itemIds);
        this.#report = {
          trainedAt: new Date().toISOString(),
          trainingSeconds,
          baskets,
          ...model.comparisons,
        };
        collectSoon(this.#modelBytes);
        this.#modelBytes = buffersIn(model).reduce((sum, { byteLength }) => sum + byteLength, 0);
      } finally {
        const now = performance.now();
        this.#restUntil = now + Math.max(MIN_REST_MS, REST_FACTOR * (now - began));
        this.#isTraining = false;
      }
    }
    this.#trainedOn = state;
    this.#failure = undefined;
  }

  #baskets(): number {
    return wholeBaskets(this.#currentIndex().liveBaskets.value);
  }

  #isStale(): boolean {
    return this.#trainedOn !== stateOf(this.#currentIndex());
  }
}

function stateOf({ generation, version }: BasketIndex): string {
  return `${generation} ${version}`;
}
