import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BodyBudget } from '../../sidecar/http/requests/body-budget.ts';
import { embedded, openService } from '../support/backend.ts';
import { requestOf, SECRETS } from '../webhooks/shop.ts';

const MB = 2 ** 20;
const WRONGLY_SIGNED = 'POST /webhooks/shopify HTTP/1.1\r\nX-Shopify-Hmac-Sha256: wrong';

/** Sends all but the last byte of a body. */
async function stall(url, head, body) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  const upload = { reply: '', finish: () => socket.write(body.subarray(-1)) };
  socket.on('error', () => {}).on('data', (chunk) => (upload.reply += chunk));
  socket.write(`${head}\r\nHost: x\r\nContent-Length: ${body.length}\r\n\r\n`);
  await new Promise((resolve) => socket.write(body.subarray(0, -1), resolve));
  return upload;
}

async function stallMany(count, url, head, body) {
  const uploads = [];
  while (uploads.length < count) uploads.push(await stall(url, head, body));
  return () =>
    uploads.filter(({ reply }) => /^HTTP\/1.1 503.*retry-after.*queue_full.*64 MB/s.test(reply)).length;
}

const SOON = { timeout: 20_000 };

describe('unfinished bodies', () => {
  it.each([
    ['large webhooks', WRONGLY_SIGNED, 16 * MB, 6, 2],
    ['small webhooks', WRONGLY_SIGNED, MB / 4, 260, 4],
    ['keyless queries', 'POST /v1/related HTTP/1.1', MB, 70, 6],
    ['keyless baskets', 'POST /indexing/index HTTP/1.1', MB, 70, 6],
  ])('of %s are held to the budget, and real deliveries get through', async (_, head, size, count, over) => {
    const { url, call } = await openService(embedded, SECRETS);
    const refused = await stallMany(count, url, head, Buffer.alloc(size, ' '));
    await expect.poll(refused, SOON).toBe(over);
    for (const length of [1000, 16 * MB]) {
      const { path, body, headers } = requestOf('orders/delete', '{"id": 1}'.padEnd(length));
      expect((await call('POST', path, body, headers)).body).toEqual({ outcome: 'accepted' });
    }
  });

  it('count when they carry the read key, and never give way when they carry the write key', async () => {
    const { url } = await openService(embedded, { readKey: 'r', writeKey: 'w' });
    const query = Buffer.from('{"items": ["a"]}'.padEnd(MB));
    const headWith = (key) => `POST /v1/related HTTP/1.1\r\nAuthorization: Bearer ${key}`;
    const trusted = await stall(url, headWith('w'), query);
    await expect.poll(await stallMany(66, url, headWith('r'), query), SOON).toBe(2);
    trusted.finish();
    await expect.poll(() => trusted.reply, SOON).toMatch(/^HTTP\/1.1 200/);
  });

  it('stop counting once they are whole, whether rightly signed or not', async () => {
    const { url, call } = await openService(embedded, SECRETS);
    const body = Buffer.alloc(16 * MB, ' ');
    const oldest = await stall(url, WRONGLY_SIGNED, body);
    for (let sent = 0; sent < 5; sent++)
      expect((await call('POST', '/webhooks/shopify', body, { 'x-shopify-hmac-sha256': 'x' })).status).toBe(
        401,
      );
    oldest.finish();
    await expect.poll(() => oldest.reply, SOON).toMatch(/^HTTP\/1.1 401/);
  });

  it('are not decompressed to check a signature', async () => {
    const { call } = await openService(embedded, { ...SECRETS, maxWebhookBytes: 4096 });
    const headers = { 'x-shopify-hmac-sha256': 'wrong', 'content-encoding': 'gzip' };
    expect((await call('POST', '/webhooks/shopify', gzipSync(Buffer.alloc(MB)), headers)).status).toBe(401);
  });
});

describe('the budget', () => {
  it.each([
    ['a small body among large ones', 1000, 4 * MB],
    ['a large body among small ones', 4 * MB, 100_000],
  ])('spares %s, however slow it is', (_, size, otherSize) => {
    const budget = new BodyBudget(16 * MB);
    const evicted = [];
    budget.charge({ evict: () => evicted.push('slow') }, size);
    for (let other = 0; other < 1000; other++) budget.charge({ evict: () => evicted.push(other) }, otherSize);
    const kept = Math.floor((16 * MB - size) / otherSize);
    expect(evicted).toEqual(Array.from({ length: 1000 - kept }, (_, other) => other));
  });

  it('does not take a body for newer because it drips', () => {
    const budget = new BodyBudget(3 * MB);
    const evicted = [];
    const [dripping, real] = ['dripping', 'real'].map((name) => ({ evict: () => evicted.push(name) }));
    budget.charge(dripping, MB);
    budget.charge(real, MB);
    budget.charge(dripping, MB + 1);
    budget.charge(real, 2 * MB);
    expect(evicted).toEqual(['dripping']);
  });
});
