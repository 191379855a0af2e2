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

  run<Answer>(search: () => Answer | Promise<Answer>): Answer | Promise<Answer> {
    const { searchQueueSize, searchTimeoutMs } = this.#settings;
    if (this.#waiting >= searchQueueSize) {
      const message = `Too many searches are waiting (${keyOf('searchQueueSize')} is ${searchQueueSize}).`;
      throw new ServiceError('queue_full', message);
    }
    const answer = search();
    if (!(answer instanceof Promise)) return answer;
    this.#waiting++;
    return new Promise<Answer>((resolve, reject) => {
      const timer = setTimeout(() => reject(searchTimedOut(searchTimeoutMs)), searchTimeoutMs);
      answer.then(resolve, reject).then(() => {
        clearTimeout(timer);
        this.#waiting--;
      });
    });
  }
}
