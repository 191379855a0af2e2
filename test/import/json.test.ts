import { expect, test } from 'vitest';
import { DEFAULT_FORMAT } from '../../sidecar/import/file.ts';
import { read } from './reading.ts';

const BASKETS = [
  { id: '1', items: ['a', 'b'] },
  { id: '2', site: 'x', items: [{ id: 'a', name: 'Café' }] },
];
const NDJSON = BASKETS.map((basket) => `${JSON.stringify(basket)}\n`).join('');

test.each(
  Object.entries({
    NDJSON,
    'an array on one line': JSON.stringify(BASKETS),
    'an indented array with Windows line ends': JSON.stringify(BASKETS, null, 2).replaceAll('\n', '\r\n'),
    "PowerShell's UTF-16": Buffer.from(`\ufeff${NDJSON}`, 'utf16le'),
    'objects that are not indented': BASKETS.map((basket) =>
      JSON.stringify(basket, null, 1).replace(/^ +/gm, ''),
    ).join('\n'),
    'a later object that is not indented': `${JSON.stringify({ ...BASKETS[0], items: ['a', 'b'] })}\n`.concat(
      JSON.stringify(BASKETS[1], null, 1).replace(/^ +/gm, ''),
    ),
    'an envelope': JSON.stringify({ note: '"baskets": [', baskets: BASKETS, next: { page: '}' } }, null, 2),
    'two pages': BASKETS.map((basket) => JSON.stringify({ orders: [basket] })).join('\n'),
    'a code fence': `\`\`\`json\n${NDJSON}\`\`\`\n`,
  }),
)('%s', async (_, content) => {
  expect(await read(content)).toMatchObject({ baskets: BASKETS, refused: [] });
});

test("a basket's text goes through as it is, but for an id where it has none", async () => {
  const rest = '"price": 1.50, "items": [12345678901234567890, "b",]}';
  const { texts, ids } = await read(`{"id": 7, ${rest}\n{${rest}\n{"id": null, ${rest}\n`);
  expect(texts).toEqual([`{"id": 7, ${rest}`, `{"id":"${ids[1]}",${rest}`, `{"id": "${ids[2]}", ${rest}`]);
});

test('the id goes under the key that the sidecar uses', async () => {
  const format = { ...DEFAULT_FORMAT, keys: { id: 'ref', date: 'at', items: 'lines' } };
  const { baskets } = await read('{"id":"x","lines":["a"]}', {}, undefined, format);
  expect(baskets).toEqual([{ ref: expect.stringMatching(/^i1-/), id: 'x', lines: ['a'] }]);
});

test('a broken or oversized line is refused alone', async () => {
  const { baskets, refused } = await read(`{"items":["a"\n{"items":["${'x'.repeat(1 << 22)}"]}\n${NDJSON}`);
  expect(baskets).toEqual(BASKETS);
  expect(refused).toEqual([
    expect.stringMatching(/longer than.*@2/),
    '1 × not a whole, valid JSON object @1',
  ]);
});

test.each([['# exported today\n'], ['// exported today\n'], ['Orders\n']])(
  'JSON below the line %j is not taken for a table',
  async (title) => expect(await read(title + NDJSON)).toMatchObject({ baskets: BASKETS }),
);

test('a page that is an error reply stops the reading', async () => {
  const pages = `${JSON.stringify({ orders: BASKETS })}\n{"errors":"Too many requests"}`;
  await expect(read(pages)).rejects.toThrow(/line 2 has no list under "orders"/);
});

test('a basket with a list called "data" is no envelope', async () => {
  expect((await read('{"id":"1","data":["x"],"items":["a"]}')).items).toEqual([['a']]);
});

test('an array that is cut short is not taken for whole', async () => {
  expect((await read(JSON.stringify(BASKETS).slice(0, -1))).refused).toHaveLength(1);
});

test("a backup's products are no baskets, so that every reader of baskets passes over them", async () => {
  const { ids, refused } = await read(
    '{"id":"1","product":"p","items":["a"]}\n{"product":{"id":"a","items":["b"]}}\n',
  );
  expect([ids, refused]).toEqual([['1'], []]);
});
