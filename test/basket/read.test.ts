import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hashProperties, mergeDocument } from '../../sidecar/basket/document.ts';
import { InvalidBasketError } from '../../sidecar/basket/errors.ts';
import { readBasket } from '../../sidecar/basket/read.ts';
import { writeBasket } from '../../sidecar/basket/write.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';

const KEYS = { id: 'id', date: 'date', items: 'items' };
const read = (basket, settings = {}, topLevelId = undefined) =>
  readBasket(
    typeof basket === 'string' ? basket : JSON.stringify(basket),
    { ...DEFAULTS, ...settings },
    1234,
    topLevelId,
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

  it.each([[{}], [null], [''], [{ type: 'x' }], [{ id: null }], [{ id: '' }], [{ id: {} }], [['x']]])(
    'skips the entry %j, which has no id, and keeps the rest',
    (entry) => {
      const reading = read({ items: ['a', entry, 'b'] });
      expect([itemsOf(reading), reading.warnings]).toEqual([
        ['a', 'b'],
        ['items[1] has no id, and was skipped.'],
      ]);
    },
  );

  it('takes an empty id of the basket as none, and says so', () => {
    expect(read({ id: '', items: ['a'] })).toMatchObject({
      basket: { anonymous: true },
      warnings: [expect.stringContaining('is empty')],
    });
  });

  it('lists a bounded number of warnings, with the loss of items first', () => {
    const { warnings } = read(
      { items: [...Array(500).fill(null), 'a', 'b'] },
      { maxItems: 1, overLimit: 'cut' },
    );
    expect([warnings.length, warnings[0], warnings.at(-1)]).toEqual([
      102,
      expect.stringContaining('Only the first 1'),
      expect.stringContaining('than is listed here'),
    ]);
  });

  it('keeps a top-level id as a property when told to, and an export keeps it apart from the name', () => {
    const { basket, warnings } = read({ id: 'shop', site: 's', items: ['a'] }, {}, 'property');
    expect([basket.anonymous, Object.fromEntries(basket.properties), warnings]).toEqual([
      true,
      { id: 'shop', site: 's' },
      [],
    ]);
    const line = writeBasket(basket, KEYS);
    expect(JSON.parse(line)).toMatchObject({ id: basket.id, relateit: { id: 'shop' } });
    expect(read(line)).toEqual({ basket: { ...basket, anonymous: false }, warnings: [] });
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
    [{ items: ['', {}, null] }, 'invalid_basket', 'No item has an id'],
    [{ id: 'o'.repeat(129), items: ['a'] }, 'limit_exceeded', 'The id of the basket'],
    [{ ...keys(65), items: ['a'] }, 'limit_exceeded', 'The basket has 65 properties'],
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

describe('cutting at the limits', () => {
  const SMALL = {
    overLimit: 'cut',
    maxItems: 3,
    maxProperties: 2,
    maxIdLength: 3,
    maxKeyLength: 4,
    maxValueLength: 2,
  };

  it.each([
    ['an id, between characters', { items: ['a😀😀😀'] }, { items: ['a😀😀'] }, 'id.length'],
    [
      'two ids to one item',
      { items: ['abc', { id: 'abcd', k: 'v' }] },
      { items: [{ id: 'abc', k: 'v' }] },
      'id.length',
    ],
    ['a key', { colour: 'v', items: ['a'] }, { colo: 'v', items: ['a'] }, 'key.length'],
    ['values', { k: ['abc', 'abd', 'x'], items: ['a'] }, { k: ['ab', 'x'], items: ['a'] }, 'value.length'],
    ['items', { items: ['a', 'b', 'c', 'd'] }, { items: ['a', 'b', 'c'] }, 'per.index.request'],
    [
      "a basket's properties",
      { p: '1', q: '2', r: '3', items: ['a'] },
      { p: '1', q: '2', items: ['a'] },
      'item.properties',
    ],
    [
      "an item's properties, but not one that overrides the basket's",
      { p: '1', items: [{ id: 'a', q: '2', r: '3', p: '4' }] },
      { p: '1', items: [{ id: 'a', q: '2', p: '4' }] },
      'item.properties',
    ],
  ])('cuts %s, and names the setting', (_what, given, kept, setting) => {
    const { basket, warnings } = read(given, SMALL);
    const { id: _id, date: _date, ...written } = JSON.parse(writeBasket(basket, KEYS));
    expect([written, warnings]).toEqual([kept, [expect.stringContaining(setting)]]);
  });

  it('drops a key that would become another, or a reserved one', () => {
    const { basket, warnings } = read({ sizes: 'a', size: 'b', dates: 'c', items: ['a'] }, SMALL);
    expect(Object.fromEntries(basket.properties)).toEqual({ size: 'b' });
    expect(warnings.join()).toMatch(/"sizes" was not kept.*"date" is a reserved key/);
  });

  it("drops a basket's long id, so that two orders can't come to share one", () => {
    expect(read({ id: 'o'.repeat(129), items: ['a'] }, SMALL)).toMatchObject({
      basket: { anonymous: true },
      warnings: [expect.stringContaining('replaces nothing')],
    });
  });

  it("leaves too many items to Relateit's own setting, where that is given", () => {
    expect(() => read({ items: numbered(4) }, { ...SMALL, refuseLargeBaskets: true })).toThrow('has 4 items');
    expect(() => read({ items: ['long'] }, { maxIdLength: 3, refuseLargeBaskets: false })).toThrow(
      'id.length',
    );
  });

  it('leaves a basket whose export passes the same limits whole', () => {
    const text = fc.oneof(
      fc.string({ unit: fc.constantFrom('a', '😀', '"'), maxLength: 6 }),
      fc.constantFrom('id', 'idx', 'dates', 'itemsx', 'relateit'),
    );
    const properties = fc.dictionary(text, fc.oneof(text, fc.array(text, { maxLength: 3 })), { maxKeys: 4 });
    const entries = fc.array(
      fc.oneof(
        text,
        fc.tuple(properties, text).map(([own, id]) => ({ ...own, id })),
      ),
    );
    fc.assert(
      fc.property(properties, entries, fc.integer({ min: 1, max: 6 }), (shared, items, maxKeyLength) => {
        const limits = { ...SMALL, maxKeyLength };
        const { basket } = read({ ...shared, items: [...items, 'z'] }, limits, 'property');
        const line = writeBasket(basket, KEYS);
        const again = read(line, { ...limits, overLimit: 'refuse' });
        expect(again).toEqual({ basket: { ...basket, anonymous: false }, warnings: [] });
        expect(writeBasket(again.basket, KEYS)).toBe(line);
      }),
      { seed: 2, numRuns: 1000 },
    );
  });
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
