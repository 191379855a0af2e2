import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MalformedJsonError, parseJson } from '../../sidecar/text/json.ts';

/** One form for what either parser gives: objects as maps, and text that spells a literal as that literal. */
function comparable(value) {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map(comparable);
  if (typeof value !== 'object')
    return /^-?\d/.test(value) && !Number.isNaN(+value) ? String(+value) : String(value);
  return new Map(
    (value instanceof Map ? [...value] : Object.entries(value)).map(([key, one]) => [key, comparable(one)]),
  );
}

function outcome(parse, Failure) {
  try {
    return comparable(parse());
  } catch (error) {
    if (error instanceof Failure) return 'refused!';
    throw error;
  }
}

it('accepts and refuses what JSON.parse does, trailing commas apart', () => {
  const edits = fc.array(
    fc.tuple(fc.nat(60), fc.nat(2), fc.constantFrom(...'{}[]":\\ \t\n\0\xa0.+-01enu', '')),
    { maxLength: 2 },
  );
  const seen = new Set();
  fc.assert(
    fc.property(fc.jsonValue({ maxDepth: 3 }), fc.nat(2), edits, (value, indent, changes) => {
      const text = changes.reduce(
        (so, [at, cut, insert]) => so.slice(0, at) + insert + so.slice(at + cut),
        JSON.stringify(value, null, indent),
      );
      fc.pre(!/,\s*[\]}]/.test(text));
      const expected = outcome(() => JSON.parse(text), SyntaxError);
      expect(outcome(() => parseJson(text, () => {}), MalformedJsonError)).toEqual(expected);
      seen.add(expected === 'refused!');
    }),
    { seed: 8, numRuns: 4000 },
  );
  expect(seen.size).toBe(2);
});

it('takes a comma after the last member, and nowhere else that JSON does not', () => {
  expect(parseJson('{"a":[1, ] ,\n}', () => {})).toEqual(new Map([['a', ['1']]]));
  for (const text of ['[,]', '{,}', '[1,,]', '[1],'])
    expect(() => parseJson(text, () => {})).toThrow(MalformedJsonError);
});
