import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeChange, encodeChange } from '../../sidecar/journal/change.ts';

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

it('shares an item that comes again unchanged', () => {
  const [text, known] = [encoded([{ id: 'a', properties: new Map([['k', '1']]) }]), new Map()];
  expect(decodeChange(text, known).basket.items[0]).toBe(decodeChange(text, known).basket.items[0]);
});
