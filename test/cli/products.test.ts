import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { shellWord } from '../../sidecar/cli/output/terminal.ts';
import { SHOPIFY_CSV } from '../import/product-reading.ts';
import { saved } from '../import/reading.ts';
import { CLI, exported, runCli, startSidecar } from '../support/sidecar.ts';

/** A sidecar, and the command aimed at it. */
async function shop() {
  const { url } = await startSidecar();
  const cli = (args, input = '') => runCli(args, { input, env: { RELATEIT_URL: url } });
  const lines = async () => (await (await fetch(`${url}/v1/products`)).text()).split('\n').filter(Boolean);
  const products = async () =>
    Object.fromEntries(
      (await lines()).map((line) => JSON.parse(line)).map(({ id, ...members }) => [id, members]),
    );
  const send = (path, records) => fetch(url + path, { method: 'POST', body: JSON.stringify(records) });
  return { url, cli, products, send };
}

test('an import keeps what was set by hand, and a draft shows once it is published', async () => {
  const { url, cli, products, send } = await shop();
  await send('/v1/baskets', [{ items: ['T-G', 'S-1', '0042'] }]);
  await send('/v1/products', [{ id: '0042', hidden: true, pins: ['a'], bans: ['b'], shelf: 3 }]);
  const related = async () =>
    (await (await fetch(`${url}/v1/related/T-G`)).json()).results.map(({ id }) => id);

  const dry = await cli(['products', 'import', '-', '--dry-run'], SHOPIFY_CSV);
  expect(dry.stdout).toMatch(
    /6 products, of which 3 variants and 2 unavailable.*Dry run, nothing sent: 6 products/s,
  );
  expect(Object.keys(await products())).toEqual(['0042']);

  expect(await cli(['products', 'import', '-'], SHOPIFY_CSV)).toMatchObject({ code: 0 });
  expect(await related()).toEqual([]);
  await cli(['products', 'import', '-'], SHOPIFY_CSV.replace('draft', 'active'));
  expect(await related()).toEqual(['S-1']);
  expect((await products())['0042']).toMatchObject({
    name: 'Lamp',
    hidden: true,
    pins: ['a'],
    bans: ['b'],
    shelf: 3,
  });
});

test('a doubt about the last file sends nothing, and a refusal names its line', async () => {
  const { cli, products } = await shop();
  const doubt = await cli(['products', 'import', saved('id,price\na,5\n'), saved('id,price\nb,1.234\n')]);
  expect([doubt.code, await products()]).toEqual([1, {}]);
  const refusal = await cli(['products', 'import', '-'], `id,price,name\na,5,${'x'.repeat(40_000)}\nb,6,B\n`);
  expect([refusal.code, await products()]).toEqual([1, { b: { price: 6, name: 'B' } }]);
  expect(refusal.stdout).toMatch(/refused +1: The product .*\(line 2\)/);
});

test('what a full feed lacks is marked, but not a parent, and not most of the catalogue unasked', async () => {
  const { cli, products, send } = await shop();
  await send(
    '/v1/products',
    ['tent', 'green', 'lamp', 'stove', 'gone'].map((id) => ({ id })),
  );
  await send('/v1/baskets', [{ items: ['lamp', { id: 'old', name: 'Old' }] }]);
  const feed = 'id,parent\ngreen,tent\nlamp,\nstove,\n';
  const mark = (content, ...flags) => cli(['products', 'import', '-', '--mark-missing', ...flags], content);
  const unavailable = async () =>
    Object.entries(await products()).flatMap(([id, { available }]) => (available === false ? id : []));

  expect((await mark('id\nnew\nlamp\n')).stderr).toMatch(/4 items of the 5 .* Nothing was sent.* --force/);
  expect((await mark(`${feed},x\n`)).stderr).toContain('so none is marked as missing');
  expect((await mark(feed, '--dry-run')).stdout).toContain(
    'Would mark 1 missing item as unavailable ("gone").',
  );
  expect([await unavailable(), (await products()).new]).toEqual([[], undefined]);
  await mark(feed);
  expect(await unavailable()).toEqual(['gone']);
  await mark('id\ngone\n', '--force', '--mark-sold');
  expect(await unavailable()).toEqual(['tent', 'green', 'lamp', 'stove', 'old']);
  await mark(`${feed}gone,\n`);
  expect(await unavailable()).toEqual(['old']);
});

test('set types values, edits lists and removes members, and forget forgets', async () => {
  const { cli, products } = await shop();
  const set = (...pairs) => cli(['products', 'set', 'a/b ?', ...pairs]);
  await set(
    'name=007',
    'price=19,90 €',
    'hidden=yes',
    'pins=x, y',
    'size=38',
    'code=007',
    'tag=a',
    'tag=b=c',
    'bans=["p,q"]',
    'note=n',
  );
  await set('pins+=z', 'pins-=x', 'note=', 'size="38"');
  expect(await products()).toEqual({
    'a/b ?': {
      name: '007',
      price: 19.9,
      currency: 'EUR',
      hidden: true,
      pins: ['y', 'z'],
      size: '38',
      code: '007',
      tag: ['a', 'b=c'],
      bans: ['p,q'],
    },
  });
  const faults = await Promise.all([set('hidden'), set('price=cheap')]);
  expect(faults).toMatchObject([
    { code: 1, stderr: expect.stringContaining('is not KEY=VALUE') },
    { code: 1, stderr: expect.stringContaining('"price" must be a number') },
  ]);
  await cli(['products', 'forget', 'a/b ?']);
  expect(await products()).toEqual({});
});

test('set loses none of the pins and bans that are added and taken out at the same moment', async () => {
  const { cli, products, send } = await shop();
  await send('/v1/products', [{ id: 'tent', pins: ['old'] }]);
  const pairs = ['pins+=a', 'pins+=b,c', 'pins-=old', 'bans+=d'];
  const runs = await Promise.all(pairs.map((pair) => cli(['products', 'set', 'tent', pair])));
  expect(runs[2].stdout).toBe('tent: "old" is not in pins.\n');
  const { pins, bans } = (await products()).tent;
  expect([pins.toSorted(), bans]).toEqual([['a', 'b', 'c'], ['d']]);
});

test('a backup brings baskets and products back exactly, and so does the export of products', async () => {
  const [from, to, other] = await Promise.all([shop(), shop(), shop()]);
  await from.send('/v1/baskets', [{ items: ['a', 'b'] }]);
  expect((await from.cli(['export'])).stdout).toBe(await (await fetch(`${from.url}/v1/baskets`)).text());
  await from.send('/v1/products', [
    { id: 'a', name: 'Café 😀\n', price: 1.234, items: ['x'], description: 'd', 7: '007', pins: [] },
    { id: 'b', parent: 'a', hidden: false },
  ]);
  await to.send('/v1/products', [{ id: 'a', since: 'later' }]);
  const [backup, products] = await Promise.all([from.cli(['export']), from.cli(['products', 'export'])]);

  expect((await to.cli(['import', '-'], backup.stdout)).stdout).toContain('Sent 1 basket and 2 products');
  expect((await to.cli(['export'])).stdout).toBe(backup.stdout);
  expect(await exported(to.url)).toHaveLength(1);
  await other.cli(['products', 'import', '-'], products.stdout);
  expect(await other.products()).toEqual(await from.products());
});

test('an import of orders names the fees that still show, with commands that hide them', async () => {
  const { url, products, send } = await shop();
  const fee = "-it's $(exit 1)";
  await send('/v1/products', [{ id: 'BANK', hidden: true }]);
  const orders = `order,sku,name\n1,${fee},Postage\n1,BANK,Bank charges\n1,POST,Fence post\n`;
  const { stdout } = await runCli(['import', '-', '--url', url], { input: orders });
  const commands = stdout.match(/relateit products set .*/g);
  expect([commands.length, Object.keys(await products())]).toEqual([1, ['BANK']]);
  execFileSync('sh', ['-c', `relateit() { "$NODE" "$CLI" "$@"; }; ${commands[0]}`], {
    env: { ...process.env, NODE: process.execPath, CLI },
  });
  expect(await products()).toEqual({ BANK: { hidden: true }, [fee]: { hidden: true } });
});

test('any id reaches a command unchanged through the shell, with nothing in it that a terminal obeys', () => {
  const ids = ['a', "it's", '$(id) `x` "y" \\', '*', '~', 'é', 'a\nb\u001b[2J', '\u202e7'];
  const words = ids.map(shellWord).join(' ');
  expect(words).not.toMatch(/[\p{Cc}\u202e]/u);
  expect(execFileSync('bash', ['-c', `printf '%s\\0' ${words}`], { encoding: 'utf8' }).split('\0')).toEqual([
    ...ids,
    '',
  ]);
});
