import { once } from 'node:events';
import { request } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { JournalUnavailableError } from '../../sidecar/journal/errors.ts';
import { StoreFailedError, StoreUnreadableError } from '../../sidecar/store/errors.ts';
import { embedded, openPlace, openService, serve } from '../support/backend.ts';
import { put } from '../support/baskets.ts';
import { runClockUntil, stopClock } from '../support/clock.ts';
import { converse } from '../support/socket.ts';

const SEARCH = '/searching/frequentlyrelatedto';
const refusal = (status, cause) => ({
  status,
  body: { error: expect.any(String), message: expect.stringMatching(cause) },
});
const filters = (count, prefix = '') => Array.from({ length: count }, (_, n) => `${prefix}k${n}=v`).join('&');

describe('a classic search', () => {
  it('gives 4 results unless asked for a positive number, and 1,000 at most', async () => {
    const { index, search } = await openService(embedded);
    await index({ items: Array.from({ length: 1100 }, (_, n) => n) });
    const sizes = [];
    for (const size of ['', '0', '-1', 'many', '7', '5000', '1e999'])
      sizes.push((await search('1', `?maxresults=${size}`)).body.size);
    expect(sizes).toEqual(['4', '4', '4', '4', '7', '1000', '1000']);
  });

  it('takes a path as people type it', async () => {
    const { index, get, url } = await openService(embedded);
    await index({ note: '€'.repeat(2048), items: ['café', 'a/b', 'hub'] });
    for (const id of ['hub/', 'a/b', `hub?note=${'€'.repeat(2048)}`])
      expect((await get(`${SEARCH}/${id}`)).body.size).toBe('2');
    expect(await converse(url, `GET ${SEARCH}/café HTTP/1.0\r\n\r\n`)).toContain('Percent-encode');
  });

  it('ignores a parameter named id and a session id, and says id "0" when nothing is related', async () => {
    const { index, get } = await openService(embedded);
    await index({ items: ['hub', 'a;b'] });
    await index({ items: ['hub;jsessionid=1', 'x', 'y'] });
    for (const path of [
      'hub?id=x',
      'hub;jsessionid=1',
      'hub/;JSESSIONID=A.node1?maxresults=9',
      'a;b;jsessionid=1',
    ])
      expect((await get(`${SEARCH}/${path}`)).body.size, path).toBe('1');
    expect((await get(`${SEARCH}/hub%3Bjsessionid%3D1`)).body.size).toBe('2');
    expect((await get(`${SEARCH}/hub`)).body).not.toHaveProperty('id');
    expect((await get(`${SEARCH}/unknown`)).text).toMatch(
      /^{"id":"0","size":"0","results":\[\],"storage_response_time":"\d+","response_time":"\d+"}$/,
    );
    const renamed = await openService(embedded, { idParameter: 'sku', resultIdKey: 'item' });
    await renamed.index({ items: ['a', 'b'] });
    expect((await renamed.search('a', '?sku=x')).body.size).toBe('1');
    expect((await renamed.search('a', '?id=x')).body).toMatchObject({ item: '0', size: '0' });
  });

  it('is refused without an id, with a broken one, or with too many filters', async () => {
    const { get } = await openService(embedded);
    for (const path of [SEARCH, `${SEARCH}/`, `${SEARCH}/?a=b`])
      expect(await get(path)).toMatchObject(refusal(400, /id/));
    expect(await get(`${SEARCH}/100%`)).toMatchObject(refusal(400, /100%/));
    expect((await get(`${SEARCH}/a?maxresults=1&${filters(10)}`)).status).toBe(404);
    expect(await get(`${SEARCH}/a?${filters(11)}`)).toMatchObject(refusal(400, /search.criteria/));
  });

  it.each([
    [{}, [502, 500, 504]],
    [{ failedStatus: 520, unreadableStatus: 521, timedOutStatus: 522 }, [520, 521, 522]],
  ])("tells the store's failures apart, under the settings %j", async (settings, statuses) => {
    const { search, place } = await openService(embedded, settings);
    stopClock();
    vi.spyOn(place.store, 'related')
      .mockRejectedValueOnce(new StoreFailedError('a shard failed'))
      .mockRejectedValueOnce(new StoreUnreadableError('not JSON'))
      .mockReturnValueOnce(new Promise(() => {}));
    for (const [at, cause] of [/shard/, /not JSON/, /timeout.in.millis/].entries())
      expect(await runClockUntil(search('a'))).toMatchObject(refusal(statuses[at], cause));
  });

  it('is a 503 while the queue is full', async () => {
    const { search, place } = await openService(embedded, { searchQueueSize: 1, searchTimeoutMs: 30_000 });
    let answer = null;
    vi.spyOn(place.store, 'related').mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
    const waiting = search('a');
    await vi.waitFor(() => expect(place.store.related).toHaveBeenCalled(), 20_000);
    const refused = await search('a');
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    answer([]);
    expect([(await waiting).status, (await search('a')).status]).toEqual([404, 404]);
  });
});

describe('a /v1 query', () => {
  it('is refused with the cause, and the nearest known name', async () => {
    const { call, get } = await openService(embedded);
    const items = ['a'];
    for (const [body, cause] of [
      [{ items, minfreq: 2 }, /"minfreq" is not an option. Did you mean "minFrequency"/],
      [{ item: 'a' }, /Did you mean "items"/],
      ['{"items":["a"],"__proto__":{}}', /"__proto__" is not an option/],
      [{ items, rank: 'cosin' }, /Did you mean "cosine"/],
      [{}, /items/],
      [{ items: [] }, /items/],
      [{ items: [null] }, /items\/0/],
      [{ items: Array.from({ length: 201 }, (_, n) => n) }, /200/],
      [{ items, size: 1001 }, /size.*1000/],
      [{ items, size: 1.5 }, /size.*integer/],
      [{ items, minFrequency: 'Infinity' }, /minFrequency/],
      [{ items, filters: { type: [] } }, /type/],
      [{ items, since: 'May' }, /since.*"May"/],
      [{ items, since: '2024-02-01', until: '2024-01-01' }, /after/],
      [[{ items }, { items, sise: 1 }], /Query 2.*"size"/],
      [Array(101).fill({ items }), /100 queries/],
      ['"a"', /object/],
      ['null', /object/],
      ['[null]', /Query 1.*object/],
      [[{ items }, { items, since: 'May' }], /Query 2.*since/],
    ]) {
      expect(await call('POST', '/v1/related', body), String(cause)).toMatchObject(refusal(400, cause));
    }
    expect(await get('/v1/related/a?type=torch')).toMatchObject(refusal(400, /filter.KEY=VALUE/));
    expect(await get(`/v1/related/a?${filters(11, 'filter.')}`)).toMatchObject(
      refusal(400, /search.criteria/),
    );
    expect(await get('/v1/popular?rank=lift')).toMatchObject(refusal(400, /"rank" is not an option/));
    expect(await get('/v1/items?query=a')).toMatchObject(refusal(400, /"query" is not an option/));
  });

  it('takes [] for an empty where or filters, as PHP writes them, and no other list', async () => {
    const { call, index } = await openService(embedded);
    await index({ items: ['a', 'b'] });
    const ask = (body) => call('POST', '/v1/related', body);
    const answer = { results: [{ id: 'b' }] };
    for (const name of ['where', 'filters']) {
      const query = { items: ['a'], [name]: [] };
      expect(await ask(query)).toMatchObject({ status: 200, body: answer });
      expect(await ask([query, query])).toMatchObject({ status: 200, body: [answer, answer] });
      expect(await ask({ ...query, [name]: ['x'] })).toMatchObject(refusal(400, `"${name}" must be object`));
    }
  });

  it('may be as large as the limits allow, with ids as numbers and any key as a filter', async () => {
    // A busy machine must not fail a test that is not about time.
    const { call, get, index } = await openService(embedded, { searchTimeoutMs: 60_000 });
    await index(`{"__proto__":"x","items":[${Array.from({ length: 1300 }, (_, n) => n)}]}`);
    const one = `{"items":[${Array.from({ length: 200 }, (_, n) => n)}],"size":1000,"source":true,"filters":{"__proto__":"x"}}`;
    const { body } = await call('POST', '/v1/related', `[${Array(100).fill(one)}]`);
    expect([body.length, body[99].results.length, body[99].results[999].frequency]).toEqual([100, 1000, 200]);
    expect((await get('/v1/related/1?size=1000&source=true&filter.__proto__=x')).body.results).toHaveLength(
      1000,
    );
    expect((await get('/v1/related/1?filter.__proto__=y')).body.results).toEqual([]);
  });
});

describe('any request', () => {
  it('gets our error reply for a wrong route, method or protocol', async () => {
    const { get, url } = await openService(embedded);
    expect(await get('/nowhere')).toMatchObject(refusal(404, /nowhere/));
    expect(await get('/indexing/index')).toMatchObject(refusal(405, /POST, PUT/));
    expect(await converse(url, 'GET /a b HTTP/1.1\r\n\r\n')).toMatch(
      /^HTTP\/1.1 400.*"error":"bad_request"/s,
    );
  });

  it('gets our error reply when its headers take too long', async () => {
    // Node times the headers by a clock of its own, which a test cannot stop.
    const { url } = await openService(embedded, { clientTimeoutMs: 100 });
    expect(await converse(url, 'GET / HTTP/1.1\r\nX: ', 'x')).toMatch(
      /^HTTP\/1.1 408.*"error":"client_timeout"/s,
    );
    expect(await converse(url, '')).toMatch(/^$|^HTTP\/1.1 408/);
  });

  it('learns how many baskets were taken before a write failed', async () => {
    const { call, place } = await openService(embedded, { batchSize: 2 });
    const write = vi
      .spyOn(place.store, 'write')
      .mockResolvedValueOnce()
      .mockRejectedValueOnce(new JournalUnavailableError('disk_full', 'full'));
    expect(await call('POST', '/v1/baskets', Array(9).fill({ items: ['a'] }))).toMatchObject({
      status: 503,
      body: { error: 'disk_full', accepted: 2 },
    });
    expect(write).toHaveBeenCalledTimes(2);
  });

  it('is cut off when its client stops reading the reply', async () => {
    const { settings, store } = await openPlace(embedded);
    stopClock();
    const { url } = await serve(settings, store);
    let end = null;
    const ended = new Promise((resolve) => (end = resolve));
    vi.spyOn(store, 'baskets').mockImplementation(async function* () {
      const { basket } = put({ note: 'x'.repeat(2000), items: ['a'] });
      try {
        for (;;) yield basket;
      } finally {
        end();
      }
    });
    const [response] = await once(request(`${url}/v1/baskets`).end(), 'response');
    await runClockUntil(ended, settings.clientTimeoutMs);
    await expect(response.toArray()).rejects.toThrow('aborted');
  });

  it('is not cut off while its client reads slowly', async () => {
    const { settings, store } = await openPlace(embedded);
    stopClock();
    const { url, server } = await serve(settings, store);
    const { basket } = put({ note: 'x'.repeat(2000), items: ['a'] });
    vi.spyOn(store, 'baskets').mockImplementation(async function* () {
      for (let n = 0; n < 6000; n++) yield basket;
    });
    const sent = request(`${url}/v1/baskets`).end();
    const [[socket], [response]] = await Promise.all([once(server, 'connection'), once(sent, 'response')]);
    while (socket.writableLength === 0) await setImmediate();
    let [chunks, lines] = [0, 0];
    for await (const chunk of response) {
      lines += String(chunk).split('\n').length - 1;
      // The network's buffers are full by now, and at this pace take no more for several time-outs.
      if (++chunks < 20) vi.advanceTimersByTime(settings.clientTimeoutMs / 2);
    }
    expect(lines).toBe(6000);
  });

  it('never gets a short export that looks whole', async () => {
    const { get, place } = await openService(embedded);
    const failingAfter = (count) =>
      async function* () {
        for (let n = 0; n < count; n++) yield put({ items: ['a'] }).basket;
        throw new StoreFailedError('a shard failed');
      };
    vi.spyOn(place.store, 'baskets')
      .mockImplementationOnce(failingAfter(3))
      .mockImplementationOnce(failingAfter(5000));
    expect(await get('/v1/baskets')).toMatchObject(refusal(502, /shard/));
    await expect(get('/v1/baskets')).rejects.toThrow();
  });
});
