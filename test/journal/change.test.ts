import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeChange, encodeChange, formatFor } from '../../sidecar/journal/change.ts';
import { addEntry, deleteProduct } from '../support/product-changes.ts';

const value = fc.constantFrom('1', '2', ['1', '2'], ['2', '1']);
const pairs = fc.uniqueArray(fc.tuple(fc.constantFrom('k', 'l'), value), { selector: ([key]) => key });
const items = fc.uniqueArray(
  fc.record({ id: fc.constantFrom('a', 'b'), properties: pairs.map((all) => new Map(all)) }),
  { selector: ({ id }) => id, minLength: 1 },
);
const encoded = (items) =>
  encodeChange({ kind: 'put', basket: { id: 'o', date: 0, properties: new Map(), items } });

it('gives each basket of a page its own properties, in their own order', () => {
  fc.assert(
    fc.property(fc.array(items.map(encoded), { minLength: 10 }), (page) => {
      const known = new Map();
      expect(page.map((text) => decodeChange(text, known)).map(encodeChange)).toEqual(page);
    }),
    { seed: 3 },
  );
});

it('writes an edit of a list in format 3', () => {
  const row = '["edit-list","tent",{"list":"pins","action":"add","item":"7","before":"8"}]';
  const change = addEntry('tent', 'pins', '7', '8');
  expect([encodeChange(change), decodeChange(row)]).toEqual([row, change]);
  expect(formatFor([deleteProduct('tent'), change])).toBe(3);
});

it('shares an item that comes again unchanged', () => {
  const [text, known] = [encoded([{ id: 'a', properties: new Map([['k', '1']]) }]), new Map()];
  expect(decodeChange(text, known).basket.items[0]).toBe(decodeChange(text, known).basket.items[0]);
});
