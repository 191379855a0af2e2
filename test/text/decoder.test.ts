import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compareUtf8 } from '../../sidecar/query/order.ts';
import { decodeText, TextReader } from '../../sidecar/text/decoder.ts';

function inChunks(bytes, length) {
  const reader = new TextReader();
  let text = '';
  for (let at = 0; at < bytes.length; at += length)
    text += reader.read(bytes.subarray(at, at + length), false);
  return text + reader.read(Buffer.alloc(0), true);
}

it('reads UTF-8 and UTF-16, marked or not, wherever the chunks end', () => {
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(text, 'utf16le'),
    (text) => Buffer.from(text, 'utf16le').swap16(),
  ];
  fc.assert(
    fc.property(
      fc.string({ unit: 'binary' }),
      fc.constantFrom(...encodings),
      fc.constantFrom('', '\ufeff'),
      fc.integer({ min: 1, max: 9 }),
      (rest, encode, mark, length) => {
        expect(inChunks(encode(`${mark}{"${rest}\ufffd`), length)).toBe(`{"${rest}\ufffd`);
      },
    ),
    { seed: 3, numRuns: 500 },
  );
});

it('spoils only the place of a bad byte', () => {
  const lines = decodeText(
    Buffer.concat([Buffer.from('é\ufffd\n'), Buffer.from('caf\xe9\n', 'latin1'), Buffer.from('ok')]),
  ).split('\n');
  expect(lines.map((line) => line.isWellFormed() && line)).toEqual(['é\ufffd', false, 'ok']);
});

it('orders text as its UTF-8 bytes', () => {
  const text = fc.string({
    unit: fc.constantFrom('a', '\ud7ff', '\ue000', '\uffff', '😀', '\u{10ffff}'),
    maxLength: 3,
  });
  fc.assert(
    fc.property(text, text, (a, b) => {
      expect(Math.sign(compareUtf8(a, b))).toBe(Buffer.compare(Buffer.from(a), Buffer.from(b)));
    }),
    { seed: 4, numRuns: 500 },
  );
});
