// The commands that ask a sidecar, on a shop that has products.
import { beforeAll, expect, test } from 'vitest';
import { queryString } from '../../sidecar/api/transport.ts';
import { conditionsOf } from '../../sidecar/cli/flags/query.ts';
import { runCli, startSidecar } from '../support/sidecar.ts';

const BASKETS = [
  ['85123A', { id: 'peg', name: 'Steel peg' }, { id: 'lamp', name: 'LAMP 01' }, 'POST'],
  ['85123A', { id: 'peg', name: 'Steel peg' }, 'POST'],
  [{ id: 'peg', name: 'check' }],
  ['lonely'],
].map((items) => ({ items }));

const PRODUCTS = [
  { id: '85123A', name: 'Dome tent', price: 120, currency: 'EUR', pins: ['new'] },
  { id: 'lamp', name: 'Camping lamp', price: 19.5, currency: 'EUR', category: ['light', 'camping'] },
  { id: 'new', name: 'Gas lamp', price: 30, category: ['light', 'gas'] },
  { id: 'POST', hidden: true },
];

let url = '';
const run = (...args) => runCli([...args, '--url', url]);
const linesOf = async (...args) => (await run(...args)).stdout.trimEnd().split('\n');
const idsOf = async (...args) =>
  JSON.parse((await run(...args, '--json')).stdout).results.map(({ id }) => id);

beforeAll(async () => {
  ({ url } = await startSidecar(['-Drelated-item.learning.enabled=false']));
  await fetch(`${url}/v1/baskets`, { method: 'POST', body: JSON.stringify(BASKETS) });
  await fetch(`${url}/v1/products`, { method: 'POST', body: JSON.stringify(PRODUCTS) });
});

test('related marks pins, names items and says which rank stood in', async () => {
  expect(await linesOf('related', '85123A', '--rank', 'learned', '--products')).toEqual([
    'item  name              price   score  baskets',
    'new   Gas lamp          30.00  pinned        0',
    'peg   Steel peg                0.4167        2',
    'lamp  Camping lamp  19.50 EUR  0.1667        1',
    'Ranked by weighted, which stands in for learned here.',
  ]);
});

test('popular shows what is hidden only with --raw', async () => {
  expect(await idsOf('popular', '--size', '2')).toEqual(['peg', '85123A']);
  expect(await linesOf('popular', '--size', '2', '--raw')).toEqual([
    'item  name       note    baskets',
    'peg   Steel peg                3',
    'POST             hidden        2',
  ]);
});

test('search takes words in any order', async () => {
  expect(await linesOf('search', 'lamp', 'gas')).toEqual([
    'item  name      baskets',
    'new   Gas lamp        0',
  ]);
  expect(await run('search', 'canoe')).toMatchObject({ code: 0, stdout: 'No item matches "canoe".\n' });
});

test.each([['related', '85123A'], ['popular'], ['search', 'a']])('%s takes --where', async (...command) => {
  const where = ['category=light', 'category!=gas', 'price<=30'].flatMap((one) => ['--where', one]);
  expect(await idsOf(...command, ...where)).toEqual(['lamp']);
});

test.each(['85123a', '85132A', 'dome tent'])(
  'for the unknown id %s, related offers the nearest',
  async (typed) => {
    expect(await run('related', typed)).toMatchObject({
      code: 0,
      stdout: `There is no item "${typed}". Did you mean:\nitem    name       baskets\n85123A  Dome tent        2\n`,
    });
  },
);

test('an unknown id in a cart is a remark beside the table, and --json is as the route has it', async () => {
  expect(await run('related', 'lamp', 'canoe')).toMatchObject({
    stdout: expect.stringContaining('Steel peg'),
    stderr: 'There is no item "canoe".\n',
  });
  expect(await idsOf('related', '85123a')).toEqual([]);
  expect((await run('related', 'lamp', '--where', 'price<1')).stdout).toMatch(
    /^Nothing that is related to lamp meets/,
  );
  expect(await linesOf('related', 'lonely')).toEqual(['Nothing is related to lonely.']);
});

test('conditions are spelled as the API has them', () => {
  const flags = {
    where: ['brand=a', 'brand = b', 'price>=5', 'price.lt=20', 'colour.same=false', 'url=/?a=1'],
    filter: ['size=<5'],
  };
  expect(conditionsOf(flags)).toEqual({
    filters: { size: ['<5'] },
    where: {
      brand: ['a', 'b'],
      price: { gte: ['5'], lt: ['20'] },
      colour: { same: ['false'] },
      url: ['/?a=1'],
    },
  });
  expect(queryString(conditionsOf({ where: ['price>5'], filter: ['type=x'] }))).toBe(
    'filter.type=x&where.price.gt=5',
  );
});

test.each([
  { filter: ['type!=x'] },
  { filter: ['price<20'] },
  { filter: ['price>=20'] },
  { filter: ['type==x'] },
  { where: ['price'] },
  { where: ['price=<20'] },
  { where: ['type<>x'] },
  { where: ['name~lamp'] },
  { where: ['type.ne=x'] },
  { where: ['price[lt]=20'] },
])('%j is an error that names the right form', (flags) => {
  expect(() => conditionsOf(flags)).toThrow("--where brand=a, 'type!=x', 'price<20'");
});
