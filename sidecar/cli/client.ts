import { setTimeout as sleep } from 'node:timers/promises';
import { type Dispatcher, request } from 'undici';
import type { BasketFormat } from '../import/file.ts';
import type { Receipt } from '../import/send.ts';
import type { Product } from '../product/product.ts';
import type { Result } from '../query/query.ts';

type Reply = Dispatcher.ResponseData;

interface LongAnswer {
  readonly headers: Reply['headers'];
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** A route that takes many records as NDJSON. */
export type LoadRoute = readonly [method: 'POST' | 'PUT', path: string];

/** What a restart, or a proxy before a restarting sidecar, may take. */
const OUTAGE_MS = 30_000;
const CERTIFICATE_FAULT = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;

/** A running sidecar, as the commands call it. Every failure becomes a sentence that says what to do. */
export class SidecarClient {
  /** With no credentials and no slash at its end. */
  readonly url: string;
  readonly #headers: Record<string, string> = {};

  constructor(url: string, key = process.env.RELATEIT_KEY?.trim()) {
    const parsed = URL.parse(url.includes('://') ? url : `http://${url}`);
    if (parsed === null || !/^https?:$/.test(parsed.protocol))
      throw new Error('--url must be an HTTP or HTTPS address, such as http://127.0.0.1:8080.');
    if (parsed.username || parsed.password) throw new Error('put the key in RELATEIT_KEY, not in --url.');
    if (key && !/^[\x20-\x7e]+$/.test(key)) throw new Error('RELATEIT_KEY may hold only printable ASCII.');
    this.url = parsed.origin + parsed.pathname.replace(/\/+$/, '');
    if (key) this.#headers.authorization = `Bearer ${key}`;
  }

  /** @param member what the answer has when it comes from a sidecar that did the work */
  async get<Answer>(path: string, member: string): Promise<Answer> {
    return this.#read(await this.#call('GET', path), member);
  }

  async post<Answer>(path: string, body: object, member: string): Promise<Answer> {
    return this.#read(await this.#call('POST', path, JSON.stringify(body), 'application/json'), member);
  }

  format(): Promise<BasketFormat> {
    return this.get('/v1/format', 'keys');
  }

  related(query: object): Promise<{ results: Result[] }> {
    return this.post('/v1/related', query, 'results');
  }

  /**
   * A long answer in NDJSON or CSV, as it arrives.
   * @param mayBeUnknown whether a sidecar of an earlier version, which lacks the route, has nothing to give
   */
  async *stream(path: string, mayBeUnknown = false): AsyncIterable<Buffer> {
    yield* (await this.open(path, mayBeUnknown)).chunks;
  }

  /** The same, with its headers. The sidecar may take any time to begin. */
  async open(path: string, mayBeUnknown = false): Promise<LongAnswer> {
    const reply = await this.#call('GET', path, undefined, undefined, 0);
    const { statusCode, headers, body } = reply;
    if (statusCode === 404 && mayBeUnknown) {
      await body.dump();
      return { headers, chunks: [] };
    }
    if (statusCode !== 200 || !/ndjson|csv/.test(String(headers['content-type'])))
      throw this.#failure(reply, await jsonOf(reply));
    return { headers, chunks: chunksOf(reply) };
  }

  /** The same for NDJSON, in whole lines, as many at a time as have arrived. */
  async *lines(path: string, mayBeUnknown = false): AsyncIterable<string[]> {
    const decoder = new TextDecoder();
    let held = '';
    for await (const chunk of this.stream(path, mayBeUnknown)) {
      const lines = (held + decoder.decode(chunk, { stream: true })).split('\n');
      held = lines.pop() as string;
      yield lines;
    }
  }

  /** Nothing if the item has no product. */
  async product(id: string): Promise<Product | undefined> {
    const reply = await this.#call('GET', productPath(id));
    if (reply.statusCode !== 404) return this.#read(reply, 'id');
    await reply.body.dump();
    return undefined;
  }

  async forgetProduct(id: string): Promise<void> {
    const reply = await this.#call('DELETE', productPath(id));
    const answer = await jsonOf(reply);
    if (reply.statusCode !== 202) throw this.#failure(reply, answer);
  }

  /**
   * Sends baskets or products. It waits for as long as the sidecar says that it is busy, and a short while when it
   * is gone. Sending twice is safe because every record has an id.
   */
  async load<Answer = Receipt>(
    [method, path]: LoadRoute,
    ndjson: string,
    onWait: (why: string) => void,
    member = 'refused',
  ): Promise<Answer> {
    let lastHeard = Date.now();
    for (;;) {
      let seconds = 1;
      try {
        const reply = await this.#call(method, path, ndjson, 'application/x-ndjson');
        if (![429, 502, 503, 504].includes(reply.statusCode)) return await this.#read(reply, member);
        const why = (await jsonOf(reply))?.message ?? `${this.url} answered ${reply.statusCode}`;
        if (reply.statusCode === 502 || reply.statusCode === 504) throw new UnreachableError(`${why}.`);
        seconds = Math.min(Number(reply.headers['retry-after']) || 1, 60);
        lastHeard = Date.now() + seconds * 1000;
        onWait(String(why));
      } catch (error) {
        if (!(error instanceof UnreachableError) || Date.now() - lastHeard > OUTAGE_MS) throw error;
        onWait(error.message);
      }
      await sleep(seconds * 1000);
    }
  }

  async #call(
    method: Dispatcher.HttpMethod,
    path: string,
    body?: string,
    type?: string,
    headersTimeout = 60_000,
  ): Promise<Reply> {
    const headers = type === undefined ? this.#headers : { ...this.#headers, 'content-type': type };
    try {
      return await request(this.url + path, { method, headers, body, headersTimeout });
    } catch (error) {
      throw new UnreachableError(this.#explain(error as NodeJS.ErrnoException));
    }
  }

  async #read<Answer>(reply: Reply, member: string): Promise<Answer> {
    const { statusCode } = reply;
    const answer = await jsonOf(reply);
    if (answer?.[member] !== undefined && (statusCode < 300 || statusCode === 400)) return answer as Answer;
    throw this.#failure(reply, answer);
  }

  #failure({ statusCode, headers }: Reply, answer: Record<string, unknown> | undefined): Error {
    if (statusCode === 401)
      return new Error(
        this.#headers.authorization === undefined
          ? `${this.url} needs a key. Put it in RELATEIT_KEY.`
          : `${this.url} does not take the key in RELATEIT_KEY for this. Importing and exporting need the write key.`,
      );
    if (headers.location !== undefined)
      return new Error(`${this.url} redirects to ${headers.location}. Change --url.`);
    if (answer?.error === 'no_such_route')
      return new Error(
        `${this.url} answered 404. Check --url, and that the sidecar is as new as this command.`,
      );
    if (statusCode !== 404 && typeof answer?.message === 'string') return new Error(answer.message);
    return new Error(`${this.url} answered ${statusCode}, and not as a sidecar does. Check --url.`);
  }

  #explain({ code = '', message }: NodeJS.ErrnoException): string {
    if (code === 'ECONNREFUSED')
      return `no sidecar answers at ${this.url}. Start one with "relateit serve", or name another with --url.`;
    if (CERTIFICATE_FAULT.test(code))
      return `the certificate of ${this.url} is not trusted (${message}). For a private CA, set NODE_EXTRA_CA_CERTS.`;
    if (code.startsWith('ERR_SSL')) return `${this.url} does not speak HTTPS. Try http:// in --url.`;
    const hint =
      code === 'UND_ERR_SOCKET' && this.url.startsWith('http:') ? ' If it serves HTTPS, use https://.' : '';
    return `cannot reach ${this.url} (${message || code}).${hint}`;
  }
}

class UnreachableError extends Error {}

function productPath(id: string): string {
  return `/v1/products/${encodeURIComponent(id)}`;
}

async function* chunksOf({ body }: Reply): AsyncIterable<Buffer> {
  try {
    yield* body;
  } catch (error) {
    throw new Error(`the export broke off and is incomplete (${(error as Error).message}). Run it again.`);
  }
}

async function jsonOf({ body }: Reply): Promise<Record<string, unknown> | undefined> {
  const text = await body.text().catch((error: Error) => {
    throw new UnreachableError(`the answer broke off (${error.message}).`);
  });
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
