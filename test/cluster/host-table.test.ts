import { expect, test } from 'vitest';
import { HostTable } from '../../sidecar/cluster/connection-pool.ts';

test('for any number of hosts it is a power of two long, and a lap gives shares within 2%', () => {
  for (let count = 1; count <= 200; count++) {
    const table = new HostTable(Array.from({ length: count }, (_, i) => i));
    expect(Number.isInteger(Math.log2(table.length))).toBe(true);
    const turns = new Array(count).fill(0);
    for (let i = 0; i < table.length; i++) turns[table.next() as number]++;
    expect(Math.max(...turns) / Math.min(...turns)).toBeLessThanOrEqual(1.02);
    expect(table.share(count - 1)).toBe(turns[count - 1] / table.length);
  }
});

test('hosts take turns, and the walk wraps round', () => {
  const table = new HostTable(['a', 'b']);
  expect(Array.from({ length: 5 }, () => table.next())).toEqual(['a', 'b', 'a', 'b', 'a']);
});

test('an empty table gives no host and no share', () => {
  const table = new HostTable<string>([]);
  expect([table.next(), table.share('a')]).toEqual([undefined, 0]);
});
