import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseDate } from '../../sidecar/basket/date.ts';
import { hashProperties, mergeDocument } from '../../sidecar/basket/document.ts';
import { InvalidBasketError } from '../../sidecar/basket/errors.ts';
import { readBasket } from '../../sidecar/basket/read.ts';
import { writeBasket } from '../../sidecar/basket/write.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';

const KEYS = { id: 'id', date: 'date', items: 'items' };
const read = (basket, settings = {}) =>
  readBasket(
    typeof basket === 'string' ? basket : JSON.stringify(basket),
    { ...DEFAULTS, ...settings },
    1234,
  );
const itemsOf = ({ basket }) => JSON.parse(writeBasket(basket, KEYS)).items;
const numbered = (count) => Array.from({ length: count }, (_, n) => `i${n}`);
const keys = (count, tag = 'k') => Object.fromEntries(numbered(count).map((key) => [tag + key, 'v']));

describe('reading a basket', () => {
  it('dates it by its arrival and makes up an id when it has neither', () => {
    const { basket } = read({ id: null, date: null, items: ['a'] });
    expect(basket).toMatchObject({ date: 1234, anonymous: true });
    expect(basket.id).not.toBe(read({ items: ['a'] }).basket.id);
  });

  it('keeps numbers as they were written', () => {
    expect(
      itemsOf(read('{"items":[{"id":1e3,"a":-0,"b":1.50,"c":false,"d":[1.0,1.0,null],"e":[],"f":null}]}')),
    ).toEqual([{ id: '1e3', a: '-0', b: '1.50', c: 'false', d: ['1.0'] }]);
  });

  it('gives an item that is listed twice the values of both', () => {
    const items = [{ id: 'a', size: 'S', x: '1' }, 'b', 'a', { id: 'a', size: 'M', x: '1', y: '2' }];
    expect(itemsOf(read({ items }))).toEqual([{ id: 'a', size: ['S', 'M'], x: '1', y: '2' }, 'b']);
  });

  it('names each key that it could not keep', () => {
    const reading = read(
      '{"relateit":1,"to":{"a":1},"k":1,"k":2,"items":[{"id":"a","date":"x","related-with":["b"],"sha256":"0","tags":["t",[1]]}]}',
    );
    expect(reading.warnings.map((warning) => warning.split('"')[1])).toEqual([
      'k',
      'relateit',
      'to',
      'date',
      'related-with',
      'sha256',
      'tags',
    ]);
    expect(itemsOf(reading)).toEqual([{ id: 'a', tags: ['t'] }]);
  });

  it('takes a basket that is at every limit', () => {
    const long = { id: '😀'.repeat(128), ...keys(31), ['k'.repeat(64)]: 'v'.repeat(2048) };
    const reading = read({ ...keys(32, 's'), items: [long, ...numbered(1999), 'i0'] });
    expect([reading.basket.items.length, reading.warnings]).toEqual([2000, []]);
  });

  it('keeps the first items of a large basket when told to, and says so', () => {
    const reading = read({ items: ['a', 'a', 'b', 'c'] }, { maxItems: 2, refuseLargeBaskets: false });
    expect([itemsOf(reading), reading.warnings]).toEqual([
      ['a', 'b'],
      [expect.stringContaining('Only the first 2 were kept')],
    ]);
  });

  it.each([
    [' ', 'malformed_json', 'empty'],
    ['{"items":["a"]', 'malformed_json', 'line 1, column 15'],
    ['{"items":["a"]} x', 'malformed_json', 'column 17'],
    ['{"items":["a",,"b"]}', 'malformed_json', 'expected a value'],
    ['{"items":["\\ud83d"]}', 'malformed_json', 'surrogate'],
    [`{"items":${'['.repeat(500_000)}`, 'malformed_json', 'nested more than 32'],
    ['[{"items":["a"]}]', 'invalid_basket', '/v1/baskets'],
    [{}, 'no_items', '"items"'],
    [{ items: [] }, 'no_items', '"items"'],
    [{ items: 'a' }, 'no_items', 'list'],
    [{ items: ['a', { type: 'x' }] }, 'invalid_basket', 'items[1]'],
    [{ items: [''] }, 'invalid_basket', 'items[0]'],
    [{ id: [], items: ['a'] }, 'invalid_basket', 'the basket'],
    [{ date: '02/03/2024', items: ['a'] }, 'invalid_date', '"02/03/2024"'],
    [{ items: numbered(2001) }, 'limit_exceeded', 'related-item.max.number.related.items.per.index.request'],
    [
      { ...keys(32, 's'), items: [{ id: 'a', ...keys(33) }] },
      'limit_exceeded',
      'related-item.max.number.related.item.properties',
    ],
    [{ items: ['a'.repeat(129)] }, 'limit_exceeded', 'related-item.related.item.id.length'],
    [{ ['k'.repeat(65)]: 'v', items: ['a'] }, 'limit_exceeded', 'related-item.additional.prop.key.length'],
    [{ k: ['v'.repeat(2049)], items: ['a'] }, 'limit_exceeded', 'related-item.additional.prop.value.length'],
  ])('refuses bad basket %# and names the cause', (basket, code, cause) => {
    expect(() => read(basket)).toThrow(
      expect.objectContaining({ code, message: expect.stringContaining(cause) }),
    );
  });

  it('either refuses a mangled text, or reads a basket that it can write and read again', () => {
    const sample =
      '{"id":"o","date":"2024-03-02T08:15:00+10:00","k":[1.5,true],"items":["a",{"id":"b\\n","t":null,"n":{}}]}';
    const edit = fc.tuple(
      fc.nat(sample.length),
      fc.nat(3),
      fc.oneof(fc.constantFrom(...'{}[]",:\\/-0eu\0'), fc.string({ unit: 'binary', maxLength: 2 })),
    );
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 3 }), (edits) => {
        const text = edits.reduce(
          (so, [at, cut, insert]) => so.slice(0, at) + insert + so.slice(at + cut),
          sample,
        );
        try {
          const { basket } = read(text);
          expect(read(writeBasket(basket, KEYS)).basket).toEqual({ ...basket, anonymous: false });
          outcomes.add('read');
        } catch (error) {
          if (!(error instanceof InvalidBasketError)) throw error;
          outcomes.add('refused');
        }
      }),
      { seed: 1, numRuns: 3000 },
    );
    expect(outcomes.size).toBe(2);
  });
});

describe('dates', () => {
  it.each([
    ['2024-03-02', '2024-03-02T00:00:00.000Z'],
    ['20240302', '2024-03-02T00:00:00.000Z'],
    ['2024-03', '2024-03-01T00:00:00.000Z'],
    ['2024-062', '2024-03-02T00:00:00.000Z'],
    ['2024-W09-6', '2024-03-02T00:00:00.000Z'],
    ['2024-03-02T08:15', '2024-03-02T08:15:00.000Z'],
    ['2024-03-02 08:15:00 -0130', '2024-03-02T09:45:00.000Z'],
    ['20240302T081500+1000', '2024-03-01T22:15:00.000Z'],
    ['2024-03-02T08:15:00+1000', '2024-03-01T22:15:00.000Z'],
    ['2024-03-02t08:15:00,123456z', '2024-03-02T08:15:00.123Z'],
    ['2024-03-02T24:00:00Z', '2024-03-03T00:00:00.000Z'],
    ['0099-01-01', '0099-01-01T00:00:00.000Z'],
  ])('reads %s', (text, utc) => expect(new Date(parseDate(text)).toISOString()).toBe(utc));

  it.each([
    '',
    '08:15',
    '2024',
    '1709367300',
    '2023-02-29',
    '2023-02-30T00:00:00.000Z',
    '2024-03-02T25:00',
    '2024-03-02T08:15+99:00',
    '9999-12-31T23:00-02:00',
  ])('refuses "%s"', (text) => expect(parseDate(text)).toBeUndefined());
});

describe('merging item documents', () => {
  const document = (object) => ({
    properties: new Map(Object.entries(object)),
    hash: hashProperties(new Map(Object.entries(object))),
  });

  it('writes nothing when the hashes are equal, and otherwise lays the new keys over the old', () => {
    const merged = mergeDocument(
      mergeDocument(undefined, document({ a: '1', b: '1' })),
      document({ b: '2' }),
    );
    expect(merged).toEqual({
      properties: document({ a: '1', b: '2' }).properties,
      hash: document({ b: '2' }).hash,
    });
    expect(mergeDocument(merged, document({ b: '2' }))).toBe(merged);
  });

  it('tells a list from its values run together', () => {
    expect(document({ k: ['a', 'b'] }).hash).not.toBe(document({ k: 'ab' }).hash);
  });
});
