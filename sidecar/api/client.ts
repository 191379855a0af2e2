// The client that the package exports as `relateit-sidecar/client`. It needs only `fetch`, so it runs in a browser too.
import {
  type Call,
  type CallOptions,
  type ClientOptions,
  type Download,
  queryString,
  RelateitError,
  Transport,
} from './transport.ts';
import type * as api from './types.ts';

export type { Call, CallOptions, ClientErrorCode, ClientOptions, Download, FetchInit } from './transport.ts';
export type * from './types.ts';
export { RelateitError };

/** The basket or the product that a write changes. A basket without an id has a symbol of its own. */
type Subject = string | symbol;

/** With these codes the sidecar says that it wrote nothing. After `disk_failed` that can't be known. */
const NOTHING_WRITTEN = ['queue_full', 'disk_full', 'shutting_down', 'not_ready'];

/** Few enough that their URL passes a proxy. */
const IDS_IN_A_CALL = 25;

/**
 * Calls a running sidecar. A call that fails throws a `RelateitError`.
 *
 * A read is sent again when the sidecar is busy or can't be reached. A write is sent again only when it is certain
 * that nothing of it was stored, and this client has sent no later write of the same basket or product. So after a
 * time-out or a lost reply the write may or may not be stored, and it is for the caller to send its latest state.
 */
export class RelateitClient {
  /** The sidecar's address, with no slash at its end. */
  readonly url: string;
  readonly #transport: Transport;
  /** Of the writes that are under way, the latest for each subject. */
  readonly #latestWrites = new Map<Subject, Call>();

  constructor(options: ClientOptions) {
    this.#transport = new Transport(options);
    this.url = this.#transport.url;
  }

  /** What goes with an item or a cart. A list of up to 100 queries gives a list of answers. */
  related(query: api.RelatedQuery, options?: CallOptions): Promise<api.RankedAnswer>;
  related(queries: readonly api.RelatedQuery[], options?: CallOptions): Promise<api.RankedAnswer[]>;
  async related(body: object, options?: CallOptions): Promise<object> {
    if (Array.isArray(body) && body.length === 0) return [];
    const call = { method: 'POST', path: '/v1/related', body, member: 'results' } as const;
    return this.#transport.json(call, mayPass, options);
  }

  /** The products that a shopper is shown, each with its reason. */
  row(body: api.RowQuery, options?: CallOptions): Promise<api.ExplainedRow> {
    return this.#transport.json(
      { method: 'POST', path: '/v1/rows', body, member: 'products' },
      mayPass,
      options,
    );
  }

  /** The items that are in the most baskets. */
  async popular(query: api.PopularQuery = {}, options?: CallOptions): Promise<api.Answer> {
    return this.#get(`/v1/popular?${queryString(query)}`, 'results', options);
  }

  /** Finds items by their id or name, hidden ones too. */
  async findItems(query: api.ItemQuery, options?: CallOptions): Promise<api.Answer> {
    return this.#get(`/v1/items?${queryString(query)}`, 'results', options);
  }

  /** By id, those of the items that the sidecar knows, with their names and products. */
  async lookUpItems(ids: readonly string[], options?: CallOptions): Promise<Map<string, api.Result>> {
    const known = new Map<string, api.Result>();
    for (let from = 0; from < ids.length; from += IDS_IN_A_CALL) {
      const id = ids.slice(from, from + IDS_IN_A_CALL);
      const { results } = await this.findItems({ id, size: id.length, names: true, products: true }, options);
      for (const item of results) known.set(item.id, item);
    }
    return known;
  }

  /** The sold items that look like postage, fees or discounts. */
  fees(options?: CallOptions): Promise<api.Fees> {
    return this.#get('/v1/fees', 'results', options);
  }

  /** Adds a basket, or replaces the one with its id. The warnings name what could not be kept. */
  async addBasket(basket: api.Basket, options?: CallOptions): Promise<{ warnings: string[] }> {
    const call = { method: 'POST', path: '/indexing/index', body: basket } as const;
    const reply = await this.#write<{ warnings?: string[] } | undefined>(call, [subjectOf(basket)], options);
    return { warnings: reply?.warnings ?? [] };
  }

  /** Takes a list or NDJSON. It succeeds if any basket is accepted, so read `refused`. */
  addBaskets(body: readonly api.Basket[] | string, options?: CallOptions): Promise<api.LoadOutcome> {
    const subjects = typeof body === 'string' ? undefined : body.map(subjectOf);
    return this.#write({ method: 'POST', path: '/v1/baskets', body, member: 'refused' }, subjects, options);
  }

  async deleteBasket(id: string, options?: CallOptions): Promise<void> {
    await this.#write({ method: 'DELETE', path: pathOf('baskets', id) }, [subjectOf({ id })], options);
  }

  /** Takes an item out of every basket so far, with its product. */
  async deleteItem(id: string, options?: CallOptions): Promise<void> {
    await this.#write({ method: 'DELETE', path: pathOf('items', id) }, undefined, options);
  }

  /** Nothing if the item has no product. */
  async getProduct(id: string, options?: CallOptions): Promise<api.Product | undefined> {
    return this.#get<api.Product>(pathOf('products', id), 'id', options).catch((error) => {
      if (error instanceof RelateitError && error.code === 'no_such_product') return undefined;
      throw error;
    });
  }

  /** Replaces a product. */
  async putProduct(id: string, members: api.ProductPatch, options?: CallOptions): Promise<void> {
    await this.#writeProducts(
      { method: 'PUT', path: pathOf('products', id), body: members },
      [{ id }],
      options,
    );
  }

  /** Changes these members of a product and keeps the others. `null` removes a member. */
  async mergeProduct(id: string, body: api.ProductPatch, options?: CallOptions): Promise<void> {
    await this.#writeProducts({ method: 'PATCH', path: pathOf('products', id), body }, [{ id }], options);
  }

  /** Forgets a product. The item's baskets stay. */
  async deleteProduct(id: string, options?: CallOptions): Promise<void> {
    await this.#writeProducts({ method: 'DELETE', path: pathOf('products', id) }, [{ id }], options);
  }

  /** Replaces many products, given as a list or NDJSON. It succeeds if any is accepted, so read `refused`. */
  putProducts(body: readonly api.Product[] | string, options?: CallOptions): Promise<api.LoadOutcome> {
    return this.#writeProducts(
      { method: 'PUT', path: '/v1/products', body, member: 'refused' },
      body,
      options,
    );
  }

  /** As `putProducts`, but each is merged into its product. */
  mergeProducts(
    body: readonly (api.ProductPatch & { id: string })[] | string,
    options?: CallOptions,
  ): Promise<api.LoadOutcome> {
    return this.#writeProducts(
      { method: 'POST', path: '/v1/products', body, member: 'refused' },
      body,
      options,
    );
  }

  /** Adds, moves or removes single pins and bans. All of the edits are made, or none. */
  editLists(body: readonly api.ListEdit[], options?: CallOptions): Promise<api.Accepted> {
    return this.#writeProducts(
      { method: 'POST', path: '/v1/list-edits', body, member: 'accepted' },
      body,
      options,
    );
  }

  exportBaskets(options?: CallOptions): Promise<Download<api.Basket>> {
    return this.#transport.download('/v1/baskets', mayPass, options);
  }

  exportProducts(options?: CallOptions): Promise<Download<api.Product>> {
    return this.#transport.download('/v1/products', mayPass, options);
  }

  /** Every rule "A goes with B". Read CSV by its `chunks`. */
  exportRules(
    query: api.RuleOptions = {},
    options?: CallOptions,
  ): Promise<Download<Record<string, unknown>>> {
    return this.#transport.download(`/v1/rules?${queryString(query)}`, mayPass, options);
  }

  backUp(options?: CallOptions): Promise<Download<unknown>> {
    return this.#transport.download('/v1/backup', mayPass, options);
  }

  /** Writes some rows of a backup, without its header and end mark, and unchecked against what the sidecar holds. */
  restore(body: string, options?: CallOptions): Promise<api.Restored> {
    return this.#write({ method: 'POST', path: '/v1/restore', body, member: 'accepted' }, undefined, options);
  }

  /** The key names and the limits of this sidecar's baskets. */
  format(options?: CallOptions): Promise<api.Format> {
    return this.#get('/v1/format', 'keys', options);
  }

  stats(options?: CallOptions): Promise<api.Stats> {
    return this.#get('/v1/stats', 'pending', options);
  }

  /** Calls a route that has no method here. Only a GET is ever sent again. */
  request<Reply>(call: Call, options?: CallOptions): Promise<Reply> {
    if (call.method === 'GET') return this.#transport.json(call, mayPass, options);
    return this.#write(call, undefined, options);
  }

  #get<Reply>(path: string, member: string, options?: CallOptions): Promise<Reply> {
    return this.#transport.json({ method: 'GET', path, member }, mayPass, options);
  }

  #writeProducts<Reply>(
    call: Call,
    products: readonly { id: string }[] | string,
    options?: CallOptions,
  ): Promise<Reply> {
    const subjects = typeof products === 'string' ? undefined : products.map(({ id }) => `product ${id}`);
    return this.#write(call, subjects, options);
  }

  /** @param subjects nothing for a write that may change anything. It is not sent again, nor is any before it. */
  async #write<Reply>(call: Call, subjects: Subject[] | undefined, options?: CallOptions): Promise<Reply> {
    const latest = this.#latestWrites;
    if (subjects === undefined) latest.clear();
    for (const subject of subjects ?? []) latest.set(subject, call);
    const isLatest = (subject: Subject): boolean => latest.get(subject) === call;
    const mayRetry = (error: RelateitError): boolean =>
      storedNothing(error) && subjects?.every(isLatest) === true;
    try {
      return await this.#transport.json(call, mayRetry, options);
    } finally {
      for (const subject of subjects ?? []) if (isLatest(subject)) latest.delete(subject);
    }
  }
}

/** Whether a read may succeed if it is sent again. A search that took too long would only add to the load. */
function mayPass({ code, status = 0 }: RelateitError): boolean {
  if (code === 'unexpected_reply') return [429, 502, 503, 504].includes(status);
  return ['unreachable', 'incomplete_reply', 'store_failed'].includes(code) || [429, 503].includes(status);
}

/** Only Node tells a refused connection from one that was lost after the request went out. */
function storedNothing({ code, status, reply, cause }: RelateitError): boolean {
  if (code === 'unreachable') return (cause as { cause?: { code?: string } }).cause?.code === 'ECONNREFUSED';
  return status === 429 || (NOTHING_WRITTEN.includes(code) && !reply?.accepted);
}

function subjectOf({ id }: Pick<api.Basket, 'id'>): Subject {
  return id === undefined || id === '' ? Symbol() : `basket ${id}`;
}

function pathOf(collection: string, id: string): string {
  // A URL would resolve these to another route.
  if (/^\.{0,2}$/.test(id)) throw new TypeError(`The id "${id}" can't be part of a URL.`);
  return `/v1/${collection}/${encodeURIComponent(id)}`;
}
