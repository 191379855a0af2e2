import { LRUCache } from 'lru-cache';
import type { Settings } from '../../../settings/table.ts';
import { StoreTimeoutError } from '../../errors.ts';
import { asStoreError } from '../requests/rest.ts';

/** In characters of JSON. */
const CAPACITY = 16 * 2 ** 20;

/** Shares an answer among those who ask while it is being worked out, and for `cacheMs` from when it began. */
export class ResultCache<Value extends object> {
  hits = 0;
  misses = 0;
  readonly #settings: Pick<Settings, 'cacheMs' | 'searchTimeoutMs'>;
  readonly #kept = new LRUCache<string, { value: Value; until: number }>({ maxSize: CAPACITY });
  readonly #underWay = new Map<string, Promise<Value>>();

  constructor(settings: Pick<Settings, 'cacheMs' | 'searchTimeoutMs'>) {
    this.#settings = settings;
  }

  get(key: string, work: (deadline: number) => Promise<Value>): Value | Promise<Value> {
    const now = performance.now();
    const kept = this.#kept.get(key);
    const known = kept && now < kept.until ? kept.value : this.#underWay.get(key);
    if (known) {
      this.hits++;
      return known;
    }
    this.misses++;
    const { cacheMs, searchTimeoutMs } = this.#settings;
    const answer = new Promise<Value>((resolve, reject) => {
      const end = (): boolean => {
        clearTimeout(timer);
        return this.#underWay.get(key) === answer && this.#underWay.delete(key);
      };
      const fail = (error: unknown): void => {
        end();
        reject(asStoreError(error));
      };
      const timer = setTimeout(
        () => fail(new StoreTimeoutError(`The cluster took over ${searchTimeoutMs} ms.`)),
        searchTimeoutMs,
      );
      work(now + searchTimeoutMs).then((value) => {
        if (end() && cacheMs > 0) {
          this.#kept.set(
            key,
            { value, until: now + cacheMs },
            { size: 200 + key.length + JSON.stringify(value).length },
          );
        }
        resolve(value);
      }, fail);
    });
    this.#underWay.set(key, answer);
    return answer;
  }

  /** Also keeps what is under way from being shared or kept. */
  forget(): void {
    this.#kept.clear();
    this.#underWay.clear();
  }
}
