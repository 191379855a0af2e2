import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { RelateitClient, RelateitError } from '../../sidecar/api/client.ts';
import { startSidecar } from '../support/sidecar.ts';

const idsOf = ({ results }) => results.map(({ id }) => id);

async function all(download) {
  const rows = [];
  for await (const row of await download) rows.push(row);
  return rows;
}

describe('with a sidecar', () => {
  const key = 'a-key-for-this-test';
  let client: RelateitClient;

  beforeAll(async () => {
    const { url } = await startSidecar([
      `-Drelated-item.security.write.key=${key}`,
      '-Drelated-item.security.read.key=another-key',
    ]);
    client = new RelateitClient({ url: `${url}/`, key });
  });

  test('reads any other route, and names what it is asked and cannot do', async () => {
    expect(await client.request({ method: 'GET', path: '/health/ready' })).toEqual({ status: 'ready' });
    await expect(client.request({ method: 'GET', path: '/nowhere' })).rejects.toMatchObject({
      code: 'no_such_route',
    });
    await expect(async () => client.popular({ where: { price: {} } })).rejects.toThrow(
      'where.price has no operator',
    );
    await expect(all(client.exportRules({ format: 'csv' }))).rejects.toThrow('Read CSV by its chunks');
  });

  test('writes, searches, exports and deletes', async () => {
    const odd = 'a/b ?#%é';
    expect(await client.addBasket({ id: odd, items: ['tent', odd] })).toEqual({ warnings: [] });
    expect((await client.addBasket({ id: 2, items: ['tent', ''] })).warnings).toHaveLength(1);
    const baskets = [{ id: 3, items: ['tent', { id: 'lamp', type: 'light' }] }, { items: [] }];
    expect(await client.addBaskets(baskets)).toMatchObject({ accepted: 1, refused: [{ error: 'no_items' }] });
    await client.putProduct(odd, { name: 'Odd', price: 30 });
    await client.mergeProduct(odd, { price: 5, name: null });
    await client.putProducts([{ id: 'lamp', price: 20 }]);
    await client.mergeProducts([{ id: 'lamp', 'size.cm': 7 }]);
    expect(await client.getProduct(odd)).toEqual({ id: odd, price: 5 });

    expect(idsOf(await client.related({ items: ['tent'], where: { price: { lt: 10 } } }))).toEqual([odd]);
    expect((await client.related([{ items: ['lamp'] }, { items: ['x'] }])).map(idsOf)).toEqual([
      ['tent'],
      [],
    ]);
    expect(idsOf(await client.popular({ filters: { type: ['light'] }, exclude: [] }))).toEqual(['lamp']);
    expect(idsOf(await client.popular({ where: { 'size.cm': 7, price: { gte: 20 } } }))).toEqual(['lamp']);
    expect(idsOf(await client.findItems({ q: 'ten' }))).toEqual(['tent']);
    const unknown = Array.from({ length: 30 }, (_, n) => `unknown-${n}`);
    expect([...(await client.lookUpItems([odd, ...unknown, 'lamp'])).keys()]).toEqual([odd, 'lamp']);
    expect(await all(client.exportProducts())).toHaveLength(2);

    await client.editLists([{ id: 'tent', list: 'bans', action: 'add', item: 'lamp' }]);
    expect(idsOf(await client.related({ items: ['tent'] }))).toEqual([odd]);
    await client.deleteBasket(odd);
    await client.deleteProduct(odd);
    await client.deleteItem('lamp');
    expect(await client.getProduct(odd)).toBeUndefined();
    expect((await all(client.exportBaskets())).map(({ items }) => items)).toEqual([['tent'], ['tent']]);
  });

  test('a refusal carries its status, its code and its reply', async () => {
    const error = await new RelateitClient({ url: client.url }).related({ items: ['a'] }).catch((e) => e);
    expect(error).toBeInstanceOf(RelateitError);
    expect(error).toMatchObject({ status: 401, code: 'unauthorized' });
    await expect(client.addBaskets([{ items: [] }])).rejects.toMatchObject({
      status: 400,
      code: 'all_refused',
      reply: { refused: [{ error: 'no_items' }] },
    });
  });

  test('refuses what a URL would turn into another request', async () => {
    await expect(client.deleteBasket('..')).rejects.toThrow('part of a URL');
    await expect(client.popular({ filters: { type: [] } })).rejects.toThrow('filter.type');
    expect(() => new RelateitClient({ url: 'localhost:8080' })).toThrow('such as http://');
    expect(() => new RelateitClient({ url: client.url, key: 'a\nb' })).toThrow('printable ASCII');
  });
});

describe('with faults', () => {
  const refuse =
    (status, reply, headers = {}) =>
    (response) =>
      response.writeHead(status, headers).end(JSON.stringify({ message: 'No.', ...reply }));
  const busy = refuse(503, { error: 'queue_full' });
  const lose = (response) => response.destroy();

  /** A server that shows these faults in turn, and then answers as a sidecar would. */
  async function failing(faults, options = {}) {
    const requests = [];
    const server = createServer(async (request, response) => {
      requests.push({ body: String(Buffer.concat(await request.toArray())), at: performance.now() });
      if (faults.length > 0) faults.shift()(response);
      else response.writeHead(202).end('{"results":[],"refused":[]}');
    }).listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const client = new RelateitClient({ url: `http://127.0.0.1:${server.address().port}`, ...options });
    return { client, requests, server };
  }

  test('a read is sent again, up to the number of retries', async () => {
    const { client, requests } = await failing([lose, refuse(502, {}), busy, busy, busy]);
    await expect(client.related({ items: ['a'] })).rejects.toMatchObject({ code: 'queue_full' });
    expect(requests).toHaveLength(3);
    expect(idsOf(await client.related({ items: ['a'] }))).toEqual([]);
  });

  test('a write that was refused whole is sent again after Retry-After', async () => {
    const { client, requests } = await failing([
      refuse(503, { error: 'queue_full' }, { 'retry-after': '1' }),
    ]);
    await client.addBasket({ items: ['a'] });
    expect(requests[1].at - requests[0].at).toBeGreaterThanOrEqual(1000);
  });

  test.each([
    ['seconds', () => '3600'],
    ['a date', () => new Date(Date.now() + 3_600_000).toUTCString()],
  ])('a Retry-After in %s that is past the time-out fails the call at once', async (_, wait) => {
    const { client } = await failing([refuse(429, {}, { 'retry-after': wait() })]);
    expect((await client.popular().catch((error) => error)).retryAfterMs).toBeGreaterThan(3_500_000);
  });

  test.each([
    ['a lost reply', lose, 'unreachable'],
    ["a proxy's 503", refuse(503, {}), 'unexpected_reply'],
    ['a failed disk', refuse(503, { error: 'disk_failed' }), 'disk_failed'],
    ['a load that was stored in part', refuse(503, { error: 'queue_full', accepted: 1 }), 'queue_full'],
    ['a redirect', refuse(307, {}, { location: '/elsewhere' }), 'unexpected_reply'],
  ])('a write is not sent again after %s', async (_, fault, code) => {
    const { client, requests } = await failing([fault]);
    await expect(client.addBaskets([{ id: 1, items: ['a'] }, { items: ['b'] }])).rejects.toMatchObject({
      code,
    });
    expect(requests).toHaveLength(1);
  });

  test.each([
    ['the same basket', (client) => client.deleteBasket('1'), 'queue_full'],
    ['every basket', (client) => client.deleteItem('a'), 'queue_full'],
    ['another basket', (client) => client.deleteBasket('2'), 'stored'],
  ])('a retry never undoes a later write: one to %s', async (_, write, outcome) => {
    const { client } = await failing([(response) => write(client).then(() => busy(response))]);
    const ending = client.addBasket({ id: 1, items: ['a'] }).then(
      () => 'stored',
      ({ code }) => code,
    );
    expect(await ending).toBe(outcome);
  });

  test('a write is sent again after a refused connection', async () => {
    const { client: first, server } = await failing([]);
    await once(server.close(), 'close');
    let attempts = 0;
    const counting = (url, init) => ++attempts && fetch(url, init);
    const client = new RelateitClient({ url: first.url, retries: 1, fetch: counting });
    await expect(client.addBasket({ items: ['a'] })).rejects.toThrow('ECONNREFUSED');
    expect(attempts).toBe(2);
  });

  test('a call ends at its time-out, or on its signal', async () => {
    const stop = new AbortController();
    const stalling = await failing([(response) => response.write('{')], { timeoutMs: 50 });
    await expect(stalling.client.stats()).rejects.toMatchObject({ code: 'timeout', status: undefined });
    const { client } = await failing([() => stop.abort('enough')]);
    await expect(client.stats({ signal: stop.signal })).rejects.toBe('enough');
  });

  test("a download outlasts the client's time-out, and fails if it breaks off", async () => {
    const headers = { 'content-type': 'application/x-ndjson' };
    const { client } = await failing(
      [
        (response) => setTimeout(() => response.writeHead(200, headers).end('{"id":"a"}\n'), 20),
        (response) => response.writeHead(200, headers).write('{}\n', () => response.destroy()),
      ],
      { timeoutMs: 1, retries: 0 },
    );
    expect(await all(client.exportProducts())).toEqual([{ id: 'a' }]);
    await expect(all(client.exportProducts())).rejects.toMatchObject({ code: 'incomplete_reply' });
  });
});
