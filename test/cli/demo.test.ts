import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startDemo } from '../support/demo.ts';
import { runCli, scratchFolder } from '../support/sidecar.ts';

/** Nothing if the port is taken already, which serves as well. */
async function occupy(port) {
  const server = createServer().listen(port, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening').catch(() => {});
  return server.address()?.port;
}

it("serves the example shop, whatever the user's settings say, and leaves nothing behind", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'related-items.yaml'), 'related-item.security.read.key: secret\n');
  const env = {
    RELATED_ITEM_ELASTIC_SEARCH_HTTP_HOSTS: 'http://127.0.0.1:1',
    RELATED_ITEM_STORAGE_DATA_DIR: join(cwd, 'data'),
  };
  await occupy(8080);
  const { url, temporary, output, stop } = await startDemo([], { cwd, env });
  expect(output()).toContain('Port 8080 is in use');
  const get = (path) => fetch(url + path);
  expect(await (await get('/v1/stats')).json()).toMatchObject({ store: 'embedded', baskets: 1250 });

  const row = async (item) => (await (await get(`/storefront/related?item=${item}&size=12`)).json()).products;
  const [first, ...others] = await row('stove');
  expect([first.id, first.price, others[0].id]).toEqual(['firesteel', 13.5, 'gas']);
  expect(others.filter(({ id }) => id === 'windshield' || id === 'postage')).toEqual([]);
  expect((await row('batteries')).filter(({ id }) => id.startsWith('lamp'))).toHaveLength(1);

  const products = (await (await get('/v1/products')).text()).trim().split('\n').map(JSON.parse);
  const addresses = products.filter(({ hidden }) => !hidden).flatMap(({ url, image }) => [url, image]);
  expect(addresses).toHaveLength(120);
  for (const address of addresses) expect((await get(address)).status, address).toBe(200);

  expect(readdirSync(temporary)).toHaveLength(1);
  expect(await stop('SIGINT')).toBe(0);
  expect([readdirSync(temporary), readdirSync(cwd)]).toEqual([[], ['related-items.yaml']]);
});

it('has rows for variants, new products and a trend as soon as it prints its address', async () => {
  const { url } = await startDemo();
  const get = async (path) => (await fetch(url + path)).json();
  const row = async (query) => (await get(`/storefront/related?${query}`)).products;
  expect((await get('/v1/stats')).rows).toMatchObject({ state: 'ready', stale: false, baskets: 1250 });

  // Size 42 has sold most and is sold out. Size 46 has never sold.
  const [boots] = await row('item=socks-l');
  expect(boots).toMatchObject({ id: 'boots-40', parent: 'boots', name: 'Walking boots', reason: 'together' });
  expect(boots.variants.map(({ name }) => name)).toEqual(['40', '44', '46']);
  expect(await row('item=boots-46')).toEqual(await row('item=boots'));
  expect((await row('item=boots-46'))[0]).toMatchObject({ id: 'socks-m', parent: 'socks' });
  const withBag = (await row('item=sleeping-bag&size=12')).map(({ id, parent }) => parent ?? id);
  expect(withBag.slice(0, 2)).toEqual(['mat', 'pillow']);
  expect(withBag).not.toContain('liner');

  expect((await row('placement=similar&item=tent'))[0]).toMatchObject({
    id: 'family-tent',
    reason: 'similar',
  });
  expect((await row('placement=similar&item=stove'))[0]).toMatchObject({
    id: 'mini-stove',
    reason: 'similar',
  });
  expect(await row('item=family-tent')).toContainEqual(
    expect.objectContaining({ id: 'pegs', reason: 'predicted' }),
  );

  const trends = (await row('placement=trending')).filter(({ reason }) => reason === 'trending');
  expect(trends.map(({ id }) => id)).toEqual(['charger']);
});

it('refuses a port that was asked for and is taken or is none, and leaves nothing behind', async () => {
  const env = { TMPDIR: scratchFolder() };
  for (const [port, cause] of [
    [await occupy(0), 'is already in use'],
    ['eighty', '--port must be a whole number'],
  ]) {
    const { code, stderr } = await runCli(['demo', '--port', String(port)], { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining(cause)]);
  }
  expect(readdirSync(env.TMPDIR)).toEqual([]);
});
