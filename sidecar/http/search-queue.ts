import { keyOf, type Settings } from '../settings/table.ts';
import { ServiceError } from '../shop/errors.ts';
import { searchTimedOut } from '../store/errors.ts';

/** Bounds how many searches wait for the store, and for how long. */
export class SearchQueue {
  readonly #settings: Pick<Settings, 'searchQueueSize' | 'searchTimeoutMs'>;
  #waiting = 0;

  constructor(settings: Pick<Settings, 'searchQueueSize' | 'searchTimeoutMs'>) {
    this.#settings = settings;
  }

  async run<Answer>(search: () => Promise<Answer>): Promise<Answer> {
    const { searchQueueSize, searchTimeoutMs } = this.#settings;
    if (this.#waiting >= searchQueueSize) {
      const message = `Too many searches are waiting (${keyOf('searchQueueSize')} is ${searchQueueSize}).`;
      throw new ServiceError('queue_full', message);
    }
    const answer = search();
    this.#waiting++;
    return new Promise<Answer>((resolve, reject) => {
      const timer = setTimeout(() => reject(searchTimedOut(searchTimeoutMs)), searchTimeoutMs);
      const end = (): void => {
        clearTimeout(timer);
        this.#waiting--;
      };
      answer.then(end, end);
      answer.then(resolve, reject);
    });
  }
}
