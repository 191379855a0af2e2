import { onceATurn } from '../../../once-a-turn.ts';
import type { Settings } from '../../../settings/table.ts';
import { StoreFailedError, StoreTimeoutError, StoreUnreadableError } from '../../errors.ts';
import {
  asStoreError,
  type Cause,
  checkWhole,
  describe,
  type Json,
  type Rest,
  type SearchReply,
} from '../rest.ts';

export interface Search {
  readonly index: string;
  readonly body: Json;
  /** The most buckets or hits that the reply can have. */
  readonly results: number;
}

interface Job {
  /** Its two lines of `_msearch`. */
  readonly text: string;
  readonly index: string;
  readonly results: number;
  readonly reply: Promise<SearchReply>;
  /** That of the last caller to ask. */
  deadline: number;
  queued: number;
  tries: number;
  resolve(reply: SearchReply): void;
  reject(error: unknown): void;
}

type ItemReply = SearchReply & { readonly error?: Cause; readonly status?: number };

const MAX_SEARCHES = 32;
/** A reply is parsed in one go, so this bounds how long it holds the event loop. */
const MAX_RESULTS = 20_000;
const HEAVY_RESULTS = 5000;
/** Shards fail for a moment while a node leaves or an index is made. */
const RETRY_PAUSES_MS = [25, 75, 200, 400, 800, 1000];

const NOTHING: SearchReply = { _shards: { total: 0, successful: 0 }, hits: { hits: [] } };

/** Sends searches together in `_msearch`, identical ones once. A reply is whole or it is an error. */
export class MultiSearch {
  readonly #rest: Rest;
  readonly #settings: Settings;
  readonly #open = new Map<string, Job>();
  // Two queues, so that a product page does not wait behind the hundreds of searches of a large cart.
  readonly #light: Job[] = [];
  readonly #heavy: Job[] = [];
  #underWay = 0;
  #heavyUnderWay = 0;
  readonly #schedule = onceATurn(() => this.#dispatch());

  constructor(rest: Rest, settings: Settings) {
    this.#rest = rest;
    this.#settings = settings;
  }

  /** @param deadline by `performance.now()` */
  search({ index, body, results }: Search, deadline: number): Promise<SearchReply> {
    const text = `${JSON.stringify({ index })}\n${JSON.stringify(body)}\n`;
    const known = this.#open.get(text);
    if (known) {
      known.deadline = Math.max(known.deadline, deadline);
      return known.reply;
    }
    let settle!: Pick<Job, 'resolve' | 'reject'>;
    const reply = new Promise<SearchReply>((resolve, reject) => {
      settle = { resolve, reject };
    });
    const job = { text, index, results, reply, deadline, queued: 0, tries: 0, ...settle };
    this.#open.set(text, job);
    const forget = (): unknown => this.#open.get(text) === job && this.#open.delete(text);
    reply.then(forget, forget);
    this.#enqueue(job);
    return reply;
  }

  /** From now on no search shares the reply to one that began earlier. */
  forget(): void {
    this.#open.clear();
  }

  #enqueue(job: Job): void {
    job.queued = performance.now();
    (job.results >= HEAVY_RESULTS ? this.#heavy : this.#light).push(job);
    this.#schedule();
  }

  #dispatch(): void {
    const { searchConcurrency } = this.#settings;
    while (this.#underWay < searchConcurrency) {
      const waiting = this.#heavyUnderWay < Math.max(1, searchConcurrency - 1) ? this.#heavy[0] : undefined;
      const heavy =
        waiting !== undefined && waiting.queued < (this.#light[0]?.queued ?? Number.POSITIVE_INFINITY);
      const queue = heavy ? this.#heavy : this.#light;
      if (queue.length === 0) return;
      // A reply waits for its slowest search, so what is queued is shared among the free places.
      const share = heavy ? queue.length : Math.ceil(queue.length / (searchConcurrency - this.#underWay));
      const jobs = take(queue, Math.min(share, MAX_SEARCHES));
      if (jobs.length === 0) continue;
      this.#underWay++;
      if (heavy) this.#heavyUnderWay++;
      void this.#send(jobs).finally(() => {
        this.#underWay--;
        if (heavy) this.#heavyUnderWay--;
        this.#schedule();
      });
    }
  }

  async #send(jobs: readonly Job[]): Promise<void> {
    const { multiSearchPath, requestTimeoutMs } = this.#settings;
    const left = Math.max(...jobs.map(({ deadline }) => deadline)) - performance.now();
    try {
      const reply = await this.#rest.call<{ responses?: ItemReply[] } | undefined>('POST', multiSearchPath, {
        lines: jobs.map(({ text }) => text).join(''),
        timeoutMs: Math.max(1, Math.min(Math.ceil(left), requestTimeoutMs)),
      });
      const responses = reply?.responses;
      if (responses?.length !== jobs.length)
        throw new StoreUnreadableError('The reply to _msearch lacks responses.');
      for (const [at, job] of jobs.entries()) this.#finish(job, responses[at] as ItemReply);
    } catch (cause) {
      const error = asStoreError(cause);
      for (const job of jobs) {
        // Somebody who joined after it left still has time.
        const joined =
          error instanceof StoreTimeoutError &&
          left <= requestTimeoutMs &&
          job.deadline > performance.now() + 10;
        if (joined) this.#enqueue(job);
        else job.reject(error);
      }
    }
  }

  #finish(job: Job, reply: ItemReply): void {
    const { error, status = 500 } = reply ?? {};
    try {
      // One of our own indices is absent until its first write, but an alias that is absent is a fault.
      if (error?.type === 'index_not_found_exception' && job.index !== this.#settings.indexAlias)
        job.resolve(NOTHING);
      else if (error) throw new StoreFailedError(`The search of ${job.index} failed: ${describe(error)}`);
      else {
        checkWhole(reply);
        job.resolve(reply);
      }
    } catch (failure) {
      const pause = RETRY_PAUSES_MS[job.tries++];
      const passing = failure instanceof StoreFailedError && (!error || status >= 500 || status === 429);
      if (passing && pause !== undefined && performance.now() + 2 * pause < job.deadline)
        setTimeout(() => this.#enqueue(job), pause);
      else job.reject(failure);
    }
  }
}

/** The next jobs that fit one request. Those whose time is up are failed on the way. */
function take(queue: Job[], count: number): Job[] {
  const now = performance.now();
  const jobs: Job[] = [];
  let results = 0;
  let taken = 0;
  for (const job of queue) {
    if (jobs.length === count || (jobs.length > 0 && results + job.results > MAX_RESULTS)) break;
    taken++;
    if (job.deadline <= now) job.reject(new StoreTimeoutError('The search waited too long for the cluster.'));
    else {
      jobs.push(job);
      results += job.results;
    }
  }
  queue.splice(0, taken);
  return jobs;
}
