import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { seeded } from '../support/baskets.ts';
import { exported, post, scratchFolder, startSidecar } from '../support/sidecar.ts';

it('has every acknowledged basket once, and none that was deleted, after SIGKILL at random moments', {
  timeout: 180_000,
}, async () => {
  const [data, random] = [scratchFolder(), seeded(9)];
  const [present, absent] = [new Set(), new Set()];
  let sent = 0;
  const work = async (url) => {
    for (;;) {
      const tag = `t${sent++}`;
      const named = sent % 4 === 0;
      if ((await post(url, { id: named ? tag : undefined, items: [tag, 'hub'] })).status !== 202) continue;
      if (!named) present.add(tag);
      else if ((await fetch(`${url}/v1/baskets/${tag}`, { method: 'DELETE' })).status === 202)
        absent.add(tag);
    }
  };
  for (let round = 0; round < 5; round++) {
    const sidecar = await startSidecar([], { data });
    const writers = Promise.allSettled(Array.from({ length: 24 }, () => work(sidecar.url)));
    const goal = present.size + 20 + random(200);
    while (present.size < goal) await setTimeout(1);
    // One round lasts until the journal is being tidied.
    await setTimeout(round === 3 ? 2000 : random(20));
    await sidecar.stop('SIGKILL');
    await writers;
  }
  const { url } = await startSidecar([], { data });
  const tags = (await exported(url)).map(({ items }) => items[0]);
  const stored = new Set(tags);
  expect(stored.size).toBe(tags.length);
  expect([...present].filter((tag) => !stored.has(tag))).toEqual([]);
  expect([...absent].filter((tag) => stored.has(tag))).toEqual([]);
  expect(absent.size).toBeGreaterThan(10);
});

it('finishes the request in flight on SIGTERM, and then exits cleanly', async () => {
  const sidecar = await startSidecar();
  const upload = request(`${sidecar.url}/indexing/index`, {
    method: 'POST',
    headers: { expect: '100-continue' },
  });
  await once(upload, 'continue');
  upload.write('{"items":["a",');
  const exit = sidecar.stop();
  await expect.poll(sidecar.output, { timeout: 20_000 }).toContain('Stopping on SIGTERM');
  const [response] = await once(upload.end('"b"]}'), 'response');
  expect([response.statusCode, await text(response), await exit]).toEqual([202, '', 0]);
  expect(await exported((await startSidecar([], { data: sidecar.data })).url)).toMatchObject([
    { items: ['a', 'b'] },
  ]);
});
