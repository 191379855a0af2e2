import fc from 'fast-check';
import { expect, it } from 'vitest';
import { BulkBody } from '../../sidecar/store/opensearch/requests/bulk-body.ts';

const text = fc
  .tuple(fc.string({ unit: 'binary' }), fc.constantFrom(1, 3000))
  .map(([piece, times]) => `${piece.repeat(times)}\n`);
const operations = fc.array(text).map((texts) => texts.map((text, owner) => ({ owner, text })));
const contents = (body) => Array.from({ length: body.size }, (_, at) => body.operation(at));

it('holds its operations whole and in order, however it has to grow, and after it was cleared', () => {
  fc.assert(
    fc.property(operations, operations, (earlier, later) => {
      const body = new BulkBody(earlier);
      body.clear();
      for (const operation of later) body.add(operation);
      expect(body.bytes.toString()).toBe(later.map(({ text }) => text).join(''));
      expect(contents(body)).toEqual(later);
      expect(body.halves().flatMap(contents)).toEqual(later);
    }),
    { seed: 5, numRuns: 40 },
  );
});
