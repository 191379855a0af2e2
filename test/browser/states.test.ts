import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, scratchFolder, startSidecar } from '../support/sidecar.ts';
import { openPage } from './chromium.ts';
import { copy, idsOf, paste, pastedIds, textOf } from './reading.ts';
import { CAMPING, startShop } from './shop.ts';

const WITH_TENT = ['pegs', 'stove', 'lamp', 'gas'];

test('empty, it gives commands that work, and fills in by itself', async () => {
  const { url } = await startSidecar(['-Drelated-item.indexing.key.for.index.request.item.array.attr=lines']);
  const page = await openPage(url);
  await textOf(page, 'h1').toEqual(['No baskets yet']);
  const importing = await copy(page, 'Copy the import command');
  await paste(await copy(page, 'Copy the command that sends a basket'));
  await idsOf(page).toEqual(['tent', 'stove', 'lamp']);

  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'orders.csv'), 'order,sku\n1,mug\n1,lamp\n');
  await paste(`relateit() { '${process.execPath}' '${CLI}' "$@"; }; ${importing}`, { cwd });
  await page.getByRole('button', { name: 'Baskets changed: refresh' }).click();
  await idsOf(page).toEqual(['lamp', 'tent', 'stove', 'mug']);
});

test('with keys set it asks for one, and keeps it out of links and commands', async () => {
  const [readKey, writeKey] = [`r3ad'"$&#key`, 'wr1te-key'];
  const args = [
    `-Drelated-item.security.read.key=${readKey}`,
    `-Drelated-item.security.write.key=${writeKey}`,
  ];
  const { url } = await startShop(CAMPING, args, writeKey);
  const page = await openPage(`${url}/#item=tent`);
  const requested = [];
  page.on('request', (request) => requested.push(request.url()));
  await textOf(page, 'h1').toEqual(['This sidecar needs a key']);
  await textOf(page, '#key-problem').toEqual([]);
  for (const wrong of ['wrong', 'ключ']) {
    await page.keyboard.type(`${wrong}\n`);
    await textOf(page, '#key-problem').toEqual(['That is not this sidecar’s key.']);
  }
  await page.keyboard.type(` ${readKey} \n`);
  await idsOf(page).toEqual(WITH_TENT);
  await page.reload();
  await idsOf(page, '.node').toEqual(WITH_TENT);

  const command = await copy(page);
  expect(await pastedIds(command, { env: { RELATEIT_KEY: readKey } })).toEqual(WITH_TENT);
  const lasting = await page.evaluate(() => JSON.stringify([localStorage, document.cookie]));
  expect([command, page.url(), await page.content(), lasting, ...requested].join()).not.toContain('r3ad');

  await page.getByRole('button', { name: 'Forget the key' }).click();
  await textOf(page, 'h1').toEqual(['This sidecar needs a key']);
  await page.keyboard.type(`${writeKey}\n`);
  await idsOf(page).toEqual(WITH_TENT);
});

test('it says why there is no answer, and recovers from an outage', async () => {
  const { url, data, stop } = await startShop(CAMPING);
  const page = await openPage(`${url}/#item=canoe`);
  await textOf(page, '#nothing').toEqual(['No basket holds an item with this id.']);
  for (const [fragment, place, words] of [
    ['item=tent&filter.type=boats', '#nothing', 'Nothing matches these dates and filters'],
    ['item=tent&rank=lift', '#nothing', 'frequent enough'],
    ['item=tent&rank=cosin', '#failure-message', 'Did you mean "cosine"?'],
    ['since=2024-03-01&until=2024-01-01', '#failure-message', '"since" is after "until"'],
  ]) {
    await page.goto(`${url}/#${fragment}`);
    await textOf(page, place).toEqual([expect.stringContaining(words)]);
    await idsOf(page).toEqual([]);
  }

  await page.route('**/v1/related', (route) => route.fulfill({ status: 502, body: '<h1>Bad Gateway</h1>' }));
  await page.goto(`${url}/#item=tent`);
  await textOf(page, '#failure-message').toEqual([expect.stringContaining('HTTP 502')]);
  await page.unrouteAll();
  await page.getByRole('button', { name: 'Try again' }).click();
  await idsOf(page, '.node').toEqual(WITH_TENT);

  await stop();
  await page.locator('.node[data-item=pegs]').click();
  await textOf(page, '#state').toEqual(['No answer']);
  await textOf(page, '.problem').toEqual([expect.stringContaining('The sidecar does not answer')]);
  await startSidecar(['--port', new URL(url).port], { data });
  await idsOf(page).toEqual(['tent']);
  await textOf(page, '.problem').toEqual([]);
});

test('while a cluster is down it shows the host, the cause and the backlog', async () => {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const closed = `http://127.0.0.1:${listener.address().port}`;
  await once(listener.close(), 'close');

  const args = ['--opensearch', closed, '-Drelated-item.security.write.key=wr1te-key'];
  const { url } = await startShop(CAMPING, args, 'wr1te-key');
  const page = await openPage(url);
  await textOf(page, '#hosts code').toEqual(['host 1']);
  expect(await page.content()).not.toContain(closed);

  await page.getByRole('button', { name: 'Enter a key' }).click();
  await page.keyboard.type('wr1te-key\n');
  await textOf(page, '#state').toEqual([expect.stringMatching(/^6 pending · .*0 of 1 host up$/)]);
  await textOf(page, '#hosts code').toEqual([closed]);
  await textOf(page, '#hosts td').toEqual(['down', 'configured', '0%']);
  await textOf(page, '#hosts small').toEqual([expect.stringMatching(/refused/i)]);
  await textOf(page, '#trouble').toHaveLength(1);
});

test("it shows the mirror's state, and why shipping is stuck", async () => {
  const { url } = await startShop(CAMPING);
  const page = await openPage(url);
  const hosts = [{ url: 'http://127.0.0.1:9', state: 'up', share: 1, origin: 'configured' }];
  const show = async (state) => {
    const json = { baskets: 6, items: 7, pending: 0, store: 'opensearch', setAside: 0, hosts, ...state };
    await page.route('**/v1/stats', (route) => route.fulfill({ json }));
    await page.reload();
  };

  await show({ mirror: { state: 'following', lagSeconds: 1 } });
  await textOf(page, '#mirror').toEqual([expect.stringContaining('up to date')]);
  await textOf(page, '#state.up').toEqual(['6 baskets · 7 items · 1 of 1 host up']);
  await textOf(page, '.problem').toEqual([]);

  await show({ mirror: { state: 'off', lagSeconds: 0, reason: 'It is over <b>64</b> MB.' } });
  await textOf(page, '#mirror').toEqual([expect.stringMatching(/is off.*over <b>64<\/b> MB/)]);

  await show({
    mirror: { state: 'following', lagSeconds: 200 },
    shippingProblem: 'The index is <i>full</i>.',
  });
  await textOf(page, '#state.ailing').toEqual([expect.stringContaining('shipping stuck · 3 minutes behind')]);
  await textOf(page, '.problem').toEqual(['Shipping is stuck. The index is <i>full</i>.']);
});
