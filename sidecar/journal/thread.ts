import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { JournalRefusedError, JournalUnavailableError, shuttingDown } from './errors.ts';
import type { StoreKind } from './schema.ts';
import type { Tables } from './tables.ts';
import type { Call, CallOutcome } from './worker.ts';

/** The event loop's handle on the journal's thread. */
export class JournalThread {
  // Named in package.json, because the thread needs the compiled file even when this one runs as source.
  readonly #worker = new Worker(createRequire(import.meta.url).resolve('#journal-worker'), {
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  readonly #waiting: { resolve(value: unknown): void; reject(error: Error): void }[] = [];
  #closed = false;

  /** No listener for `error`: if the thread dies the process must, so that a restart reads what is on disk. */
  private constructor() {
    this.#worker.on('message', (outcome: CallOutcome) => {
      const caller = this.#waiting.shift();
      if ('value' in outcome) caller?.resolve(outcome.value);
      else caller?.reject(toError(outcome.failure.code, outcome.failure.message));
    });
  }

  static async open(folder: string, store: StoreKind): Promise<JournalThread> {
    const thread = new JournalThread();
    try {
      await thread.#send(['open', folder, store]);
      return thread;
    } catch (error) {
      await thread.#worker.terminate();
      throw error;
    }
  }

  call<Method extends Exclude<keyof Tables, 'close'>>(
    method: Method,
    ...args: Parameters<Tables[Method]>
  ): Promise<ReturnType<Tables[Method]>> {
    if (this.#closed) return Promise.reject(shuttingDown());
    return this.#send([method, ...args]) as Promise<ReturnType<Tables[Method]>>;
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    try {
      await this.#send(['close']);
    } finally {
      await this.#worker.terminate();
    }
  }

  #send(call: Call): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#worker.postMessage(call);
    });
  }
}

function toError(code: string, message: string): Error {
  if (code === 'REFUSED') return new JournalRefusedError(message);
  if (code === 'SQLITE_FULL') {
    return new JournalUnavailableError(
      'disk_full',
      'The disk is full. Writing resumes as soon as it has room.',
    );
  }
  return new JournalUnavailableError(
    'disk_failed',
    `The journal's disk failed or is full: ${message} (${code}).`,
  );
}
