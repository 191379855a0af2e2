import { describe, expect, it } from 'vitest';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { basketDocument } from '../../sidecar/store/opensearch/baskets/basket-document.ts';
import { datedIndex, endOf } from '../../sidecar/store/opensearch/items/dated-index.ts';
import { itemOperations } from '../../sidecar/store/opensearch/items/line-documents.ts';
import { basketOf, propertyTerm } from '../../sidecar/store/opensearch/layout/stored-basket.ts';
import { isLater, timestampOf } from '../../sidecar/store/opensearch/records/timestamp.ts';
import { digest } from '../../sidecar/text/digest.ts';
import { put } from '../support/baskets.ts';

const { basket } = put({
  id: 'o-17',
  date: '2024-03-01',
  site: 'shop',
  items: ['tent', { id: 'stove', 'a.b': 'c' }],
});
const stamp = '01709251200000-0000000000000042-0123456789ab';
const content = '["put","o-17",0,1709251200000,[["site","shop"]],["tent",["stove",[["a.b","c"]]]]]';
const head = { stamp, order: stamp, length: content.length, content };
const date = '2024-03-01T00:00:00.000Z';

// Clusters hold these for ever. A change that fails here needs a new format number.
describe('format 1', () => {
  it('of the items layout is as it was released', () => {
    const lines = [
      ...itemOperations(DEFAULTS, basket, { index: 'i', stamp, order: stamp, revision: 7 }),
    ].join('');
    const action = (item) => ({
      index: { _index: 'i', _id: `ZbSJi6V-DexZi9vTQeYMgO:${item}`, version: 7, version_type: 'external_gte' },
    });
    const ours = { format: 1, basket: 'o-17', size: 2, revision: 7 };
    expect(
      lines
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual([
      action('tent'),
      {
        id: 'tent',
        date,
        'related-with': ['stove'],
        site: 'shop',
        relateit: { ...ours, terms: ['site=shop'], ...head },
      },
      action('stove'),
      {
        id: 'stove',
        date,
        'related-with': ['tent'],
        site: 'shop',
        relateit: { ...ours, terms: ['site=shop', 'a.b=c'] },
      },
    ]);
  });

  it('of the baskets layout is as it was released', () => {
    const lines = [
      { id: 'tent', weight: 1, terms: ['site=shop'] },
      { id: 'stove', weight: 1, terms: ['site=shop', 'a.b=c'] },
    ];
    expect(basketDocument(DEFAULTS, basket, stamp)).toEqual({
      date,
      items: ['tent', 'stove'],
      relateit: { format: 1, basket: 'o-17', weight: 1, lines, ...head },
    });
    expect(basketDocument(DEFAULTS, undefined, stamp)).toEqual({
      relateit: { format: 1, stamp, deleted: date },
    });
    expect(basketOf(head)).toMatchObject(basket);
  });

  it('escapes the key of a term, and digests a term of over 100 characters', () => {
    expect(propertyTerm('a=\\', 'b=')).toBe('a\\=\\\\=b=');
    expect(propertyTerm('k', 'v'.repeat(98))).toHaveLength(100);
    expect(propertyTerm('k', 'v'.repeat(99))).toBe(digest(`k=${'v'.repeat(99)}`));
  });
});

describe('stamps', () => {
  const [here, there] = ['aaaaaaaa-0123456789ab', 'bbbbbbbb-ba9876543210'];

  const now = 1000;

  it('go by time between runs, and never tie', () => {
    expect(timestampOf(1709251200000, 42, here)).toBe(stamp);
    expect(isLater(timestampOf(1000, 1, here), timestampOf(999, 50, there), now)).toBe(true);
    const [one, other] = [timestampOf(1000, 1, here), timestampOf(1000, 1, there)];
    expect([isLater(one, other, now), isLater(other, one, now), isLater(one, one, now)]).toEqual([
      false,
      true,
      false,
    ]);
  });

  it('go by sequence within a run whose clock was set back', () => {
    expect(isLater(timestampOf(999, 10, here), timestampOf(1000, 9, here), now)).toBe(true);
  });

  it('count as earliest while their time lies in the future', () => {
    const [right, skewed, wrong] = [now, now + 4000, now + 6000];
    const beats = (one, other) => isLater(timestampOf(one, 1, here), timestampOf(other, 2, there), now);
    expect([beats(right, wrong), beats(wrong, right), beats(right, skewed), beats(wrong + 1, wrong)]).toEqual(
      [true, false, false, true],
    );
  });

  it('let a change whose time was corrected take its own place', () => {
    expect(isLater(timestampOf(900, 1, here), timestampOf(1000, 1, here), now)).toBe(true);
  });
});

describe('a dated index', () => {
  it.each([
    ['year', 'p-2023', '2024-01-01T00:00Z'],
    ['month', 'p-2023-12', '2024-01-01T00:00Z'],
    ['day', 'p-2023-12-30', '2023-12-31T00:00Z'],
    ['hour', 'p-2023-12-30_07', '2023-12-30T08:00Z'],
    ['min', 'p-2023-12-30_07-05', '2023-12-30T07:06Z'],
  ])('by the %s is named %s and ends at %s', (indexMapper, name, end) => {
    expect(datedIndex({ indexPrefix: 'p', indexMapper }, Date.parse('2023-12-30T07:05:59Z'))).toBe(name);
    expect(endOf('p', name)).toBe(Date.parse(end));
  });

  it.each(['p-2023-13', 'p-2023-02-29', 'p-2023-01-01_24', 'p-2023-01-01-copy', 'p-eu-2023', 'q-2023', 'p-'])(
    'is not what %s is',
    (name) => {
      expect(endOf('p', name)).toBeUndefined();
    },
  );
});
