import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RecordSplitter } from '../../sidecar/basket/records.ts';

function split(text, chunkLength = text.length, limit = 1e6) {
  const splitter = new RecordSplitter(limit);
  const records = [];
  for (let at = 0; at < text.length; at += chunkLength)
    records.push(...splitter.push(text.slice(at, at + chunkLength)));
  return [...records, ...splitter.end()].map(({ line, text }) => [line, text?.trim()]);
}

it('finds the same objects in every layout, wherever the chunks end', () => {
  const layouts = [
    (all) => all.map((one) => JSON.stringify(one)).join('\n'),
    (all) => all.map((one) => `${JSON.stringify(one)}\r\n\r\n`).join(''),
    (all) => all.map((one) => JSON.stringify(one, null, 2)).join('\n'),
    (all) => JSON.stringify(all),
    (all) => JSON.stringify(all, null, '\t'),
  ];
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })), { maxLength: 4 });
  fc.assert(
    fc.property(
      objects,
      fc.constantFrom(...layouts),
      fc.integer({ min: 1, max: 30 }),
      (all, layout, chunkLength) => {
        const found = split(layout(all), chunkLength).map(([, text]) => JSON.stringify(JSON.parse(text)));
        expect(found).toEqual(all.map((one) => JSON.stringify(one)));
      },
    ),
    { seed: 2, numRuns: 300 },
  );
});

it('cuts any text in one piece as it does a character at a time', () => {
  const text = fc.string({ unit: fc.constantFrom(...'{{}}[]""\\,a \n\r'), maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(text, (whole) => {
      expect(split(whole)).toEqual(split(whole, 1));
    }),
    { seed: 4, numRuns: 3000 },
  );
});

it('lets a broken line take no good one with it', () => {
  expect(split('{"a":[1,\n{"b":1}\nnonsense\n{"c":"open\n{"d":1}\n[WARN disk\n{"e":1}\n{"f":1}')).toEqual([
    [1, '{"a":[1,'],
    [2, '{"b":1}'],
    [3, 'nonsense'],
    [4, '{"c":"open'],
    [5, '{"d":1}'],
    [6, '[WARN disk'],
    [7, '{"e":1}'],
    [8, '{"f":1}'],
  ]);
});

it('reports an array that was cut short, and what is no object', () => {
  expect(split('[{"a":1},\n"b",2,{"c":1},')).toEqual([
    [1, '{"a":1}'],
    [2, '"b"'],
    [2, '2'],
    [2, '{"c":1}'],
    [2, '['],
  ]);
});

it('holds no more of a record than the limit', () => {
  expect(split(`{"a":"${'x'.repeat(50)}"}\n{"b":1}`, 7, 20)).toEqual([
    [1, undefined],
    [2, '{"b":1}'],
  ]);
});
