import fc from 'fast-check';
import { expect, it } from 'vitest';
import { findDifferences } from '../../sidecar/store/opensearch/follow/differences.ts';
import { HeldDocuments } from '../../sidecar/store/opensearch/follow/held-documents.ts';

const ascending = (numbers) => [...numbers].sort((a, b) => a - b);

/** Answers as a shard with these sequence numbers would, and counts the requests. */
function shardOf(seqNos) {
  const shard = {
    requests: 0,
    async histogram(ranges, width) {
      shard.requests++;
      const parts = new Map();
      for (const seqNo of seqNos) {
        if (!ranges.some(([first, last]) => seqNo >= first && seqNo <= last)) continue;
        const start = seqNo - (seqNo % width);
        const { count = 0, sum = 0 } = parts.get(start) ?? {};
        parts.set(start, { count: count + 1, sum: sum + seqNo });
      }
      return parts;
    },
  };
  return shard;
}

it('holds what a map would, in whatever order documents come and go', () => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(150)), { minLength: 200, maxLength: 600 });
  const property = fc.property(steps, (history) => {
    const [held, plain] = [new HeldDocuments(), new Map()];
    for (const [handle, [adds, seqNo]] of history.entries()) {
      expect(held.remove(seqNo)).toBe(plain.get(seqNo));
      plain.delete(seqNo);
      if (!adds) continue;
      held.add(seqNo, handle);
      plain.set(seqNo, handle);
    }
    expect(held.between(0, 150)).toEqual(ascending(plain.keys()));
    expect(held.last).toBe(Math.max(-1, ...plain.keys()));
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

it('gives the memory of removed documents back', () => {
  const held = new HeldDocuments();
  for (let seqNo = 0; seqNo < 100_000; seqNo++) held.add(seqNo, 1);
  for (let seqNo = 0; seqNo < 99_990; seqNo++) held.remove(seqNo);
  expect(held.byteSize).toBeLessThan(2000);
});

it('finds exactly the documents that have gone or were missed', async () => {
  const seqNos = (maxLength) => fc.uniqueArray(fc.oneof(fc.nat(2000), fc.nat(2 ** 40)), { maxLength });
  const property = fc.asyncProperty(seqNos(300), seqNos(40), seqNos(1), async (both, some, late) => {
    const gone = some.filter((seqNo) => !both.includes(seqNo));
    const missed = late.filter((seqNo) => !both.includes(seqNo) && !gone.includes(seqNo));
    const held = new HeldDocuments();
    for (const seqNo of [...both, ...gone]) held.add(seqNo, 1);
    const found = await findDifferences(held, shardOf([...both, ...missed]).histogram, 2 ** 40);
    expect([ascending(found.gone), found.missed]).toEqual([ascending(gone), missed]);
  });
  await fc.assert(property, { seed: 2, numRuns: 30 });
});

it('takes one request when nothing differs, and a few for one delete in a million', async () => {
  const all = Array.from({ length: 1_000_000 }, (_, seqNo) => seqNo);
  const held = new HeldDocuments();
  for (const seqNo of all) held.add(seqNo, 1);
  const [same, short] = [shardOf(all), shardOf(all.toSpliced(123_456, 1))];
  expect(await findDifferences(held, same.histogram, 999_999)).toEqual({ gone: [], missed: [] });
  expect(await findDifferences(held, short.histogram, 999_999)).toEqual({ gone: [123_456], missed: [] });
  expect([same.requests, short.requests]).toEqual([1, 4]);
});
