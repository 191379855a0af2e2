// Changes are collected while they are read from the cluster, and then made together. So a search sees a replaced
// basket or a swapped alias before the change or after it, and never half of each.
import { type PausableWork, Slicer } from '../../../slicer.ts';

/** Changes to the mirror, which may be paused wherever they yield. */
export type Steps = PausableWork<void>;

/** More than this is not kept waiting in memory. */
const MAX_WAITING_BYTES = 16 * 2 ** 20;

/** Makes changes in order and in slices. */
export class ChangeRunner {
  /** Set while changes are under way. Searches wait for it. */
  busy: Promise<unknown> | undefined;
  /** What ended some changes halfway. The mirror is of no use after that. */
  failure: Error | undefined;
  readonly #afterSlice: () => void;
  readonly #lastSteps: (() => Steps) | undefined;

  /**
   * @param afterSlice may throw, to end the changes
   * @param lastSteps end each run, while searches still wait
   */
  constructor(afterSlice: () => void, lastSteps?: () => Steps) {
    this.#afterSlice = afterSlice;
    this.#lastSteps = lastSteps;
  }

  async run(changes: readonly Steps[]): Promise<void> {
    while (this.busy) await this.busy;
    if (this.failure) throw this.failure;
    if (changes.length === 0) return;
    const running = this.#runInSlices(this.#lastSteps ? [...changes, this.#lastSteps()] : changes);
    this.busy = running
      .catch((error: Error) => {
        this.failure = error;
      })
      .then(() => {
        this.busy = undefined;
      });
    await running;
  }

  async #runInSlices(changes: readonly Steps[]): Promise<void> {
    const slicer = new Slicer();
    for (const steps of changes) {
      while (!slicer.advance(steps).done) {
        this.#afterSlice();
        await slicer.pause();
      }
    }
    this.#afterSlice();
  }
}

export class ChangeBatch {
  readonly #runner: ChangeRunner;
  readonly #onSpill: () => void;
  #changes: Steps[] = [];
  #bytes = 0;
  #atOnce: boolean;

  /**
   * @param atOnce make each change as it is added
   * @param onSpill called when there is too much to keep waiting, after which each change is made at once
   */
  constructor(runner: ChangeRunner, { atOnce = false, onSpill = (): void => {} } = {}) {
    this.#runner = runner;
    this.#onSpill = onSpill;
    this.#atOnce = atOnce;
  }

  async add(steps: Steps, bytes = 0): Promise<void> {
    this.#changes.push(steps);
    this.#bytes += bytes;
    if (!this.#atOnce && this.#bytes > MAX_WAITING_BYTES) {
      this.#atOnce = true;
      this.#onSpill();
    }
    if (this.#atOnce) await this.#runner.run(this.take());
  }

  /** Puts these before the changes that are waiting, to be made with the next that is added. */
  prepend(steps: Steps): void {
    this.#changes.unshift(steps);
  }

  /** The changes that are still to be made. */
  take(): Steps[] {
    return this.#changes.splice(0);
  }
}
