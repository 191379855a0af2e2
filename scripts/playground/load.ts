// Writes and searches through the sidecars given as arguments until its standard input ends, then checks
// that each of them counts every acknowledged basket exactly once.
import { equal, ok } from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const sidecars = process.argv.slice(2);
const item = `load-${randomUUID()}`;
const failures: string[] = [];
let acknowledged = 0;
let searches = 0;

let endsAt = Date.now() + 15 * 60_000;
process.stdin.resume().on('end', () => {
  endsAt = 0;
});

async function frequency(sidecar: string): Promise<number> {
  const reply = await fetch(`${sidecar}/v1/related/${item}?rank=frequency`);
  if (!reply.ok) throw new Error(`a search answered ${reply.status}: ${await reply.text()}`);
  const { results } = (await reply.json()) as { results: { frequency: number }[] };
  return results[0]?.frequency ?? 0;
}

async function write(sidecar: string): Promise<void> {
  const body = JSON.stringify({ id: randomUUID(), items: [item, 'ballast'] });
  const reply = await fetch(`${sidecar}/indexing/index`, { method: 'POST', body });
  const text = await reply.text();
  if (reply.status !== 202) throw new Error(`a write answered ${reply.status}: ${text}`);
  acknowledged++;
}

async function search(sidecar: string): Promise<void> {
  await frequency(sidecar);
  searches++;
}

async function repeat(request: (sidecar: string) => Promise<void>, sidecar: string): Promise<void> {
  while (Date.now() < endsAt) {
    await request(sidecar).catch((error: Error) => {
      failures.push(`${new Date().toISOString()} ${sidecar}: ${error.message}`);
    });
    await sleep(100);
  }
}

await Promise.all(sidecars.flatMap((sidecar) => [repeat(write, sidecar), repeat(search, sidecar)]));
console.log(
  `${acknowledged} baskets acknowledged, ${searches} searches answered, ${failures.length} failures`,
);
for (const failure of failures.slice(0, 10)) console.log(failure);

ok(acknowledged > 0 && searches > 0, 'There was no load.');
const settledBy = Date.now() + 90_000;
for (const sidecar of sidecars) {
  while ((await frequency(sidecar)) < acknowledged && Date.now() < settledBy) await sleep(1000);
  equal(await frequency(sidecar), acknowledged, `${sidecar} does not count each basket once.`);
}
console.log('Every sidecar counts each basket once.');
equal(failures.length, 0, 'Requests failed.');
