import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { productAfter } from '../../sidecar/product/product.ts';
import { EmbeddedProducts } from '../../sidecar/store/embedded/products.ts';
import { EmbeddedRecords } from '../../sidecar/store/embedded/records.ts';
import { documentAfter, productIn } from '../../sidecar/store/opensearch/records/product-document.ts';
import { timestampOf } from '../../sidecar/store/opensearch/records/timestamp.ts';
import {
  addEntry,
  asOf,
  deleteProduct,
  mergeProduct,
  putProduct,
  removeEntry,
} from '../support/product-changes.ts';

const members = (value) =>
  fc
    .array(fc.tuple(fc.constantFrom('price', 'name', '__proto__'), value), { maxLength: 3 })
    .map(Object.fromEntries);
const change = fc.oneof(
  { arbitrary: members(fc.option(fc.nat(99))).map((given) => mergeProduct('p', given)), weight: 4 },
  members(fc.nat(99)).map((given) => putProduct('p', given)),
  fc.constant(deleteProduct('p')),
);
const dated = fc.tuple(fc.nat(4), change).map(([time, one]) => asOf(time, one));

/** Changes in the order in which three sidecars accepted them. */
const accepted = (one) =>
  fc
    .array(one, { minLength: 1, maxLength: 8 })
    .map((changes) =>
      changes.map((change, n) => ({ change, stamp: timestampOf(n, n, `${n % 3}`.repeat(12)) })),
    );
/** With the same changes as they are shipped: in any order, and each twice. */
const shipped = (one) =>
  accepted(one).chain((all) =>
    fc.tuple(fc.constant(all), fc.shuffledSubarray([...all, ...all], { minLength: 2 * all.length })),
  );

const stored = (changes) =>
  changes.reduce((document, one) => documentAfter(document, [one], Date.now()), undefined);
const inTurn = (changes) => changes.reduce((product, { change }) => productAfter(product, change), undefined);
const pairs = (product) => product && Object.entries(product).sort();
const RUNS = { seed: 8, numRuns: 1000 };

function onEmbeddedStore(changes) {
  const compactor = { noteStep() {}, noteSpentRow() {} };
  const embedded = new EmbeddedProducts(compactor, new EmbeddedRecords({}, compactor));
  for (const [seq, { change }] of changes.entries()) embedded.apply(change, seq);
  return pairs(embedded.catalogue.get('p'));
}

it('ends as the order of acceptance would have it, in whatever order and however often changes are shipped', () => {
  fc.assert(
    fc.property(shipped(change), ([all, shuffled]) => {
      expect(pairs(productIn(stored(shuffled)))).toEqual(pairs(inTurn(all)));
    }),
    RUNS,
  );
});

it("ends as the order of the shop's own times would have it, when all changes have one", () => {
  const rank = ({ change }) => 2 * change.asOf + Number(change.kind === 'delete-product');
  // A put that ties with another write is decided by arrival, and a late one can't know of that.
  const distinct = ([all]) =>
    new Set(all.map(rank)).size === all.length || all.every(({ change }) => change.kind !== 'put-product');
  fc.assert(
    fc.property(shipped(dated).filter(distinct), ([all, shuffled]) => {
      const expected = inTurn(all.toSorted((one, other) => rank(one) - rank(other)));
      expect(pairs(productIn(stored(shuffled)))).toEqual(pairs(expected));
    }),
    RUNS,
  );
});

it('agrees with the embedded store on any mixture, and is not changed by shipping it all again', () => {
  fc.assert(
    fc.property(accepted(fc.oneof(change, dated)), (all) => {
      const expected = onEmbeddedStore(all);
      expect(pairs(productIn(stored(all)))).toEqual(expected);
      expect(pairs(productIn(stored([...all, ...all])))).toEqual(expected);
    }),
    RUNS,
  );
});

describe('edits of pins and bans', () => {
  const [list, item] = [fc.constantFrom('pins', 'bans'), fc.constantFrom('a', 'b', 'c')];
  const lists = (value) => fc.dictionary(list, value);
  const edit = fc.oneof(
    fc.tuple(list, item, fc.option(item)).map((parts) => addEntry('p', ...parts)),
    fc.tuple(list, item).map((parts) => removeEntry('p', ...parts)),
  );
  const ofLists = fc.oneof(
    lists(fc.option(fc.uniqueArray(item))).map((given) => mergeProduct('p', given)),
    lists(fc.uniqueArray(item)).map((given) => putProduct('p', given)),
  );
  const mixed = fc.oneof({ arbitrary: edit, weight: 3 }, ofLists, change);
  const unordered = (product) =>
    pairs(product)?.map(([name, value]) => [name, Array.isArray(value) ? value.toSorted() : value]);

  it('list the items that the order of acceptance would, in whatever order and however often they are shipped', () => {
    fc.assert(
      fc.property(shipped(mixed), ([all, shuffled]) => {
        expect(unordered(productIn(stored(shuffled)))).toEqual(unordered(inTurn(all)));
      }),
      RUNS,
    );
  });

  it('give the order that the embedded store gives, and a repeat of any of them changes nothing', () => {
    fc.assert(
      fc.property(accepted(fc.oneof({ arbitrary: mixed, weight: 4 }, dated)), (all) => {
        const expected = onEmbeddedStore(all);
        const document = stored(all);
        expect(pairs(productIn(document))).toEqual(expected);
        for (const one of all.filter(({ change }) => change.asOf === undefined))
          expect(documentAfter(document, [one], Date.now())).toBe(document);
      }),
      RUNS,
    );
  });

  it('are stored in format 1, the latest of each entry, until their list is written whole', () => {
    const stamps = [0, 1, 2, 3].map((n) => timestampOf(n, n, '0123456789ab'));
    const changes = [
      addEntry('p', 'pins', 'a'),
      addEntry('p', 'pins', 'b', 'a'),
      removeEntry('p', 'pins', 'a'),
      mergeProduct('p', { pins: ['c'] }),
    ].map((change, n) => ({ change, stamp: stamps[n] }));
    const { format, history } = stored(changes.slice(0, 3)).relateit;
    expect([format, ...JSON.parse(history).writes]).toEqual([
      1,
      { stamp: stamps[1], members: ['id'] },
      { stamp: stamps[1], members: ['pins'], edit: { list: 'pins', action: 'add', item: 'b', before: 'a' } },
      { stamp: stamps[2], members: ['pins'], edit: { list: 'pins', action: 'remove', item: 'a' } },
    ]);
    expect(JSON.parse(stored(changes).relateit.history).writes).toEqual([
      { stamp: stamps[3], members: ['id', 'pins'] },
    ]);
  });
});

// Clusters hold these for ever. A change that fails here needs a new format number.
it('is stored in format 1', () => {
  const [first, second, third] = [1, 2, 3].map((n) => timestampOf(n, n, '0123456789ab'));
  const document = documentAfter(
    undefined,
    [
      { change: putProduct('p', { name: 'Tent', price: 1 }), stamp: first },
      { change: asOf(7, mergeProduct('p', { price: 2 })), stamp: second },
    ],
    Date.now(),
  );
  const content = '{"id":"p","name":"Tent","price":2}';
  expect(document.relateit).toEqual({
    format: 1,
    content,
    length: content.length,
    history:
      `{"whole":{"stamp":"${first}"},"writes":[{"stamp":"${first}","members":["name"]},` +
      `{"stamp":"${second}","watermark":7,"members":["id","price"]}],"watermarks":{"members":[["price",7],["id",7]]}}`,
  });
  expect(
    JSON.parse(
      JSON.stringify(documentAfter(document, [{ change: deleteProduct('p'), stamp: third }], Date.now())),
    ),
  ).toEqual({
    relateit: {
      format: 1,
      history: `{"whole":{"stamp":"${third}"},"writes":[],"watermarks":{"whole":7.5,"members":[]}}`,
    },
  });
});
