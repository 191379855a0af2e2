import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RowSplitter } from '../../sidecar/import/formats/row-splitter.ts';

function split(text, chunkLength = text.length) {
  const splitter = new RowSplitter(',');
  const rows = [];
  for (let at = 0; at < text.length; at += chunkLength)
    rows.push(...splitter.push(text.slice(at, at + chunkLength)));
  return [...rows, ...splitter.end()];
}

test('valid CSV gives the cells and lines that csv-parse gives, however it is cut into chunks', () => {
  const cell = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'ab;') }),
    fc.string({ unit: fc.constantFrom(...'a ,"\n') }).map((text) => `"${text.replaceAll('"', '""')}"`),
  );
  const file = fc
    .array(fc.array(cell, { minLength: 1, maxLength: 3 }))
    .map((rows) => rows.map((row) => `${row}\n`).join(''));
  const property = fc.property(file, fc.integer({ min: 1, max: 40 }), (text, chunkLength) => {
    const records = parse(text, { relax_column_count: true, info: true });
    expect(split(text, chunkLength)).toEqual(
      records.map(({ record }, at) => ({ line: (records[at - 1]?.info.lines ?? 0) + 1, cells: record })),
    );
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test.each([
  ['9" peg,b', ['9" peg', 'b']],
  ['"Alpine" tent,b', ['"Alpine" tent', 'b']],
  [' "a,b" , "c" ', ['a,b', 'c']],
  ['"a",', ['a', '']],
])('%s, which is not valid CSV or nearly not, keeps its text', (text, cells) => {
  expect(split(text)).toEqual([{ line: 1, cells }]);
});
