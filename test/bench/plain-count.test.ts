import { expect, test } from 'vitest';
import { PlainCount } from '../../scripts/bench/plain-count.ts';

const count = new PlainCount([
  ['a', 'b'],
  ['a', 'b', 'c'],
  ['a', '\u{1F600}', '\uFF5E', 'd', 'e'],
  ['alone'],
]);
const classic = (status, ...results) => ({
  status,
  body: JSON.stringify({ results: results.map(([id, frequency]) => ({ id, frequency })) }),
});
const weighted = (...results) => ({
  status: 200,
  body: JSON.stringify({ results: results.map(([id, score]) => ({ id, score })) }),
});

test('ties go by id, descending in UTF-8 bytes', () => {
  expect(count.topFour('a')).toEqual([
    ['b', 2],
    ['\u{1F600}', 1],
    ['\uFF5E', 1],
    ['e', 1],
  ]);
});

test('right answers pass', () => {
  expect(() => {
    count.verifyClassic('b', classic(200, ['a', '2'], ['c', '1']));
    count.verifyClassic('b', classic(200, ['a', '20'], ['c', '10']), 10);
    count.verifyClassic('alone', classic(404));
    count.verifyWeighted(['b'], 4, weighted(['a', 0.75], ['c', 0.25]));
    count.verifyWeighted(['b', 'c'], 4, weighted(['a', 1.25]));
  }).not.toThrow();
});

test.each([
  ['a short count', classic(200, ['a', '1'], ['c', '1'])],
  ['a missing item', classic(200, ['a', '2'])],
  ['the wrong order', classic(200, ['c', '1'], ['a', '2'])],
  ['a 404 for a known item', classic(404)],
])('%s is a wrong classic answer', (_fault, reply) => {
  expect(() => count.verifyClassic('b', reply)).toThrow(/wrong answer for "b"/);
});

test.each([
  ['a wrong score', weighted(['a', 0.75], ['c', 0.26])],
  ["another item's score", weighted(['c', 0.75], ['a', 0.25])],
  ['a missing item', weighted(['a', 0.75])],
])('%s is a wrong weighted answer', (_fault, reply) => {
  expect(() => count.verifyWeighted(['b'], 4, reply)).toThrow(/wrong answer/);
});
