// How the client speaks HTTP: the time-out, the retries, and the errors that replies become. It knows no route.
import type { ErrorCode, ItemQuery, PopularQuery, RuleOptions } from './types.ts';

export interface ClientOptions {
  /** The sidecar's address, such as `http://127.0.0.1:8080`. It may have a path. */
  readonly url: string;
  readonly key?: string | undefined;
  /** How long a call may take, retries included. The default is 10 seconds. Downloads have no time-out. */
  readonly timeoutMs?: number;
  /** How often a call is sent again where that is safe. The default is 2. */
  readonly retries?: number;
  /** Used in place of the global `fetch`. */
  readonly fetch?: (url: string, init: FetchInit) => Promise<Response>;
}

export interface FetchInit {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body: string | null;
  readonly redirect: 'manual';
  readonly signal: AbortSignal;
}

export interface CallOptions {
  /** Ends the call, which then fails with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
  /** In place of the client's. For a download, it is the time until the first byte. */
  readonly timeoutMs?: number;
}

export interface Call {
  readonly method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path: string;
  /** A string is sent as NDJSON, and anything else as JSON. */
  readonly body?: unknown;
  /** A member of the sidecar's reply, which tells it from another server's. Without one, it must be a 202, or JSON for a GET. */
  readonly member?: string;
}

/** The sidecar's own codes, and those for a call that got no whole reply from it. */
export type ClientErrorCode = ErrorCode | 'unreachable' | 'timeout' | 'incomplete_reply' | 'unexpected_reply';

/** Every failure of a call. */
export class RelateitError extends Error {
  override readonly name = 'RelateitError';
  readonly code: ClientErrorCode;
  /** The sidecar's address. */
  readonly url: string;
  /** These are absent when no reply came. */
  readonly status: number | undefined;
  readonly headers: Headers | undefined;
  /** The reply's JSON. After a bulk load it has `accepted`, `refused` and `warnings`. */
  readonly reply: Record<string, unknown> | undefined;

  constructor(
    code: ClientErrorCode,
    message: string,
    details: {
      url: string;
      response?: Response | undefined;
      reply?: Record<string, unknown>;
      cause?: unknown;
    },
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : {});
    this.code = code;
    this.url = details.url;
    this.status = details.response?.status;
    this.headers = details.response?.headers;
    this.reply = details.reply;
  }

  /** The wait that the reply's `Retry-After` asks for, which is in seconds or is a date. */
  get retryAfterMs(): number | undefined {
    const text = this.headers?.get('retry-after') ?? '';
    const wait = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
    return Number.isNaN(wait) ? undefined : Math.max(0, wait);
  }
}

/** A long reply, which can be read once, in one of three ways. Reading fails if it breaks off. */
export interface Download<Row> extends AsyncIterable<Row> {
  readonly headers: Headers;
  /** The bytes as they arrive. */
  chunks(): AsyncIterable<Uint8Array>;
  /** The whole lines, as many at a time as have arrived. */
  lines(): AsyncIterable<string[]>;
}

type RetryTest = (error: RelateitError) => boolean;

const FIRST_PAUSE_MS = 200;
/** A timer that is set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class Transport {
  readonly url: string;
  readonly #options: ClientOptions;

  constructor(options: ClientOptions) {
    const url = /^https?:\/\/[^/]/i.test(options.url) ? new URL(options.url) : undefined;
    if (url === undefined || url.username || url.password)
      throw new TypeError('url must be an address such as http://127.0.0.1:8080, with no user or password.');
    // The error of fetch would quote the key.
    if (!/^[\x20-\x7e]*$/.test(options.key ?? '')) throw new TypeError('key may hold only printable ASCII.');
    this.url = url.origin + url.pathname.replace(/\/+$/, '');
    this.#options = options;
  }

  json<Reply>(call: Call, mayRetry: RetryTest, options: CallOptions = {}): Promise<Reply> {
    const { timeoutMs = this.#options.timeoutMs ?? 10_000, signal } = options;
    return this.#send(call, mayRetry, { timeoutMs, signal }, async (response) => {
      const reply = await this.#jsonOf(response);
      // Settings can give a failure any status, even 200, so the body decides too.
      const { member } = call;
      const first = Array.isArray(reply) ? reply[0] : reply;
      const isPlainSuccess =
        response.status === 202 ||
        (call.method === 'GET' && reply !== undefined && !('error' in Object(reply)));
      if (response.ok && (member === undefined ? isPlainSuccess : first?.[member] !== undefined))
        return reply as Reply;
      throw this.#refusal(response, reply);
    });
  }

  download<Row>(path: string, mayRetry: RetryTest, options: CallOptions = {}): Promise<Download<Row>> {
    const limits = { ...options, timeoutMs: options.timeoutMs ?? Number.POSITIVE_INFINITY };
    return this.#send({ method: 'GET', path }, mayRetry, limits, async (response, signal) => {
      const { status, headers } = response;
      if (status !== 200 || !/ndjson|csv/.test(headers.get('content-type') ?? ''))
        throw this.#refusal(response, await this.#jsonOf(response));
      const chunks = (): AsyncIterable<Uint8Array> => this.#chunksOf(response, signal);
      const lines = (): AsyncIterable<string[]> => linesOf(chunks());
      return {
        headers,
        chunks,
        lines,
        async *[Symbol.asyncIterator]() {
          if (headers.get('content-type')?.includes('csv'))
            throw new TypeError('Read CSV by its chunks() or lines().');
          for await (const some of lines()) for (const line of some) yield JSON.parse(line);
        },
      };
    });
  }

  async #send<Reply>(
    { method, path, body }: Call,
    mayRetry: RetryTest,
    { timeoutMs, signal: callersSignal }: CallOptions & { timeoutMs: number },
    read: (response: Response, signal: AbortSignal) => Promise<Reply>,
  ): Promise<Reply> {
    const { url } = this;
    const { key, retries = 2, fetch = globalThis.fetch } = this.#options;
    const isText = typeof body === 'string';
    const headers: Record<string, string> = {};
    if (key) headers.authorization = `Bearer ${key}`;
    if (body !== undefined) headers['content-type'] = isText ? 'application/x-ndjson' : 'application/json';
    const text = isText ? body : (JSON.stringify(body) ?? null);

    const deadline = Date.now() + timeoutMs;
    const timeout = new AbortController();
    const timer = setTimeout(
      () => timeout.abort(new RelateitError('timeout', `${url} did not answer in ${timeoutMs} ms.`, { url })),
      Math.min(timeoutMs, LONGEST_TIMER_MS),
    );
    const signal = callersSignal ? AbortSignal.any([callersSignal, timeout.signal]) : timeout.signal;
    const unreachable = (cause: unknown): never => {
      const message = `The sidecar does not answer at ${url} (${reasonOf(cause)}). Is it running?`;
      throw new RelateitError('unreachable', message, { url, cause });
    };
    try {
      for (let attempt = 0; ; attempt++) {
        try {
          const init = { method, headers, body: text, redirect: 'manual', signal } as const;
          return await read(await fetch(url + path, init).catch(unreachable), signal);
        } catch (error) {
          signal.throwIfAborted();
          if (!(error instanceof RelateitError) || attempt >= retries || !mayRetry(error)) throw error;
          // The random part keeps clients that failed together from coming back together.
          const pause = (error.retryAfterMs ?? 0) + FIRST_PAUSE_MS * 2 ** attempt * (0.5 + Math.random() / 2);
          if (Date.now() + pause >= deadline) throw error;
          await sleep(pause, signal);
          signal.throwIfAborted();
          // A later write may have been sent during the pause.
          if (!mayRetry(error)) throw error;
        }
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** Nothing for a body that is not JSON. */
  async #jsonOf(response: Response): Promise<Record<string, unknown> | undefined> {
    const text = await response.text().catch((cause) => {
      throw this.#brokenOff(response, cause);
    });
    try {
      return JSON.parse(text) ?? undefined;
    } catch {
      return undefined;
    }
  }

  async *#chunksOf(response: Response, signal: AbortSignal): AsyncIterable<Uint8Array> {
    // Safari can't iterate over a stream.
    const reader = response.body?.getReader();
    if (reader === undefined) return;
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } catch (cause) {
      signal.throwIfAborted();
      throw this.#brokenOff(response, cause);
    } finally {
      // This frees the connection when the caller stops early.
      await reader.cancel().catch(() => {});
    }
  }

  #brokenOff(response: Response, cause: unknown): RelateitError {
    const message = `The reply broke off and is incomplete (${reasonOf(cause)}).`;
    return new RelateitError('incomplete_reply', message, { url: this.url, response, cause });
  }

  #refusal(response: Response, reply: Record<string, unknown> | undefined): RelateitError {
    const details = { url: this.url, response, reply };
    if (typeof reply?.error === 'string' && typeof reply.message === 'string')
      return new RelateitError(reply.error as ErrorCode, reply.message, details);
    const message = `The reply (HTTP ${response.status}) is not the sidecar’s. Is a proxy in the way?`;
    return new RelateitError('unexpected_reply', message, details);
  }
}

/** Spells a query as the routes that take GET read it, where each filter and each condition is a parameter. */
export function queryString(query: PopularQuery | ItemQuery | RuleOptions): string {
  const { filters, where, ...options } = query as PopularQuery;
  const parameters = new URLSearchParams();
  const add = (name: string, values: unknown): void => {
    const list = values === undefined || values === null ? undefined : [values].flat();
    // A query string can't say "none of them", and leaving the parameter out would say "any".
    if (list?.length === 0 && name !== 'exclude') throw new TypeError(`${name} must not be an empty list.`);
    for (const value of list ?? []) parameters.append(name, String(value));
  };
  for (const [name, values] of Object.entries(options)) add(name, values);
  for (const [key, values] of Object.entries(filters ?? {})) add(`filter.${key}`, values);
  for (const [member, given] of Object.entries(where ?? {})) {
    const operators = typeof given === 'object' && !Array.isArray(given) ? given : { is: given };
    if (operators && Object.keys(operators).length === 0)
      throw new TypeError(`where.${member} has no operator.`);
    for (const [operator, values] of Object.entries(operators ?? {}))
      add(`where.${member}.${operator}`, values);
  }
  return String(parameters);
}

async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncIterable<string[]> {
  const decoder = new TextDecoder();
  let held = '';
  for await (const chunk of chunks) {
    const lines = (held + decoder.decode(chunk, { stream: true })).split('\n');
    held = lines.pop() as string;
    yield lines;
  }
  if (held !== '') yield [held];
}

/** Node's fetch says only "fetch failed", and keeps the reason in the cause. */
function reasonOf(error: unknown): string {
  const { message, code } = ((error as Error).cause ?? error) as Error & { code?: string };
  return message || String(code);
}

/** Ends early on the signal. */
function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal.addEventListener('abort', wake);
  });
}
