import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { embedded, openService } from '../support/backend.ts';
import { runClockUntil, stopClock } from '../support/clock.ts';
import { converse } from '../support/socket.ts';

const JSON_TEXT = '{"items": ["hub", "café €",],}';
const utf8 = Buffer.from(JSON_TEXT);

const FORMS = [
  ['no type', utf8, {}],
  ['text/json', utf8, { 'content-type': 'text/json' }],
  ["curl's form type", utf8, { 'content-type': 'application/x-www-form-urlencoded' }],
  ['a type that is none', utf8, { 'content-type': 'json;;' }],
  [
    'a byte-order mark',
    Buffer.from(`\ufeff${JSON_TEXT}`),
    { 'content-type': 'text/json; charset=iso-8859-1' },
  ],
  ['UTF-16', Buffer.from(`\ufeff${JSON_TEXT}`, 'utf16le'), {}],
  [
    'unmarked UTF-16',
    Buffer.from(JSON_TEXT, 'utf16le').swap16(),
    { 'content-type': 'text/json; charset=utf-16' },
  ],
  [
    'a code page',
    Buffer.from(JSON_TEXT.replace('€', '\x80'), 'latin1'),
    { 'content-type': 'text/json; charset="Windows-1252"' },
  ],
  ['gzip', gzipSync(utf8), { 'content-encoding': 'gzip' }],
  ['undeclared gzip', gzipSync(utf8), {}],
  ['deflate', deflateSync(utf8), { 'content-encoding': 'deflate' }],
  ['brotli', brotliCompressSync(utf8), { 'content-encoding': 'br' }],
];

describe.each(['/indexing/index', '/v1/baskets'])('a body for %s', (path) => {
  it('is read in every form', async () => {
    const { call, search } = await openService(embedded);
    for (const [form, body, headers] of FORMS)
      expect((await call('POST', path, body, headers)).status, form).toBe(202);
    expect((await search('hub')).body.results).toEqual([{ id: 'café €', frequency: String(FORMS.length) }]);
  });

  it('is refused with its cause when it is no text', async () => {
    const { call, get } = await openService(embedded);
    for (const [body, headers, cause] of [
      [undefined, {}, /empty/],
      ['x', {}, /malformed/],
      [Buffer.from(JSON_TEXT.replace('€', ''), 'latin1'), {}, /Send UTF-8/],
      [utf8, { 'content-type': 'text/json; charset=runes' }, /"runes"/],
      [utf8, { 'content-encoding': 'zip' }, /"zip"/],
      [utf8, { 'content-encoding': 'gzip' }, /decompressed/],
      [gzipSync(utf8).subarray(0, 20), {}, /decompressed/],
    ]) {
      expect(await call('POST', path, body, headers)).toMatchObject({
        status: 400,
        body: { error: expect.any(String), message: expect.stringMatching(cause) },
      });
    }
    expect((await get('/v1/stats')).body.baskets).toBe(0);
  });

  it.each(['', '{', '{"items":["a"]}\n{"it'])('that stalls after %j is timed out', async (start) => {
    const { url } = await openService(embedded);
    stopClock();
    const reply = converse(url, `POST ${path} HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n${start}`);
    expect(await runClockUntil(reply, 30)).toMatch(/^HTTP\/1.1 408.*The body took longer/s);
  });

  it('that trickles in is timed out', async () => {
    const { url } = await openService(embedded);
    stopClock();
    const reply = converse(
      url,
      `POST ${path} HTTP/1.1\r\nHost: x\r\nContent-Length: 9999\r\n\r\n{"items":`,
      ' ',
    );
    expect(await runClockUntil(reply, 30)).toMatch(/^HTTP\/1.1 408.*server.client.timeout.ms/s);
  });
});

describe('one basket', () => {
  it('is a 413 past the size limit, however it is sent', async () => {
    const { index, url } = await openService(embedded, { maxBodyBytes: 100 });
    const padded = (length) => '{"items":["a"]}'.padEnd(length);
    expect((await index(padded(100))).status).toBe(202);
    for (const body of [padded(101), padded(5e6), gzipSync(padded(10_000))]) {
      expect(await index(body)).toMatchObject({
        status: 413,
        body: { error: 'body_too_large', message: expect.stringContaining('post.data.size.in.bytes') },
      });
    }
    const chunked = await fetch(`${url}/indexing/index`, {
      method: 'POST',
      body: new Blob([padded(200)]).stream(),
      duplex: 'half',
    });
    expect(chunked.status).toBe(413);
  });

  it('is accepted with warnings that name what was not kept', async () => {
    const { index } = await openService(embedded);
    expect(await index({ address: { city: 'x' }, items: ['a'] })).toMatchObject({
      status: 202,
      body: { warnings: [expect.stringContaining('"address"')] },
    });
  });
});

it('takes a top-level id as the setting says, and warns of one that keeps replacing its basket', async () => {
  const send = async (topLevelId) => {
    const { index, get } = await openService(embedded, { topLevelId });
    const warned = [];
    for (let n = 0; n <= 10; n++) if ((await index({ id: 'shop', items: [`i${n}`] })).body) warned.push(n);
    return { warned, baskets: (await get('/v1/stats')).body.baskets };
  };
  expect(await send('basket')).toEqual({ warned: [10], baskets: 1 });
  expect(await send('property')).toEqual({ warned: [], baskets: 11 });
});

describe('many baskets', () => {
  it('are accepted or refused one by one', async () => {
    const { call } = await openService(embedded, { maxBodyBytes: 100 });
    const lines = [
      '{"items":["a"],"x":{}}',
      '',
      '{"id":"o2","items":[]}',
      '{"items":["a"',
      `{"items":["${'é'.repeat(60)}"]}`,
      '{"items":["b"],"x":{}}',
    ];
    expect(await call('POST', '/v1/baskets', lines.join('\n'))).toMatchObject({
      status: 202,
      body: {
        accepted: 2,
        refused: [
          { position: 2, line: 3, id: 'o2', error: 'no_items' },
          { position: 3, line: 4, error: 'malformed_json' },
          { position: 4, line: 5, error: 'body_too_large' },
        ],
        warnings: [{ count: 2, line: 1 }],
      },
    });
  });

  it('may be far more than the queue holds, and come back out whole', async () => {
    const { call, get } = await openService(embedded, { writeQueueSize: 200 });
    const text = Array.from(
      { length: 5000 },
      (_, n) => `{"id":"${n}","date":"2024-03-01T00:00:00.000Z","items":["é${n}"]}\n`,
    ).join('');
    expect((await call('POST', '/v1/baskets', text)).body.accepted).toBe(5000);
    expect((await get('/v1/baskets')).text === text).toBe(true);
  });

  it('are stored as they arrive, before the stream ends', async () => {
    const { url, get } = await openService(embedded);
    const { readable, writable } = new TransformStream();
    const writer = writable.getWriter();
    const response = fetch(`${url}/v1/baskets`, { method: 'POST', body: readable, duplex: 'half' });
    for (const count of [1, 2]) {
      await writer.write(Buffer.from('{"items":["a"]}\n'));
      await expect.poll(async () => (await get('/v1/stats')).body.baskets, { timeout: 20_000 }).toBe(count);
    }
    await writer.close();
    expect((await (await response).json()).accepted).toBe(2);
  });

  it('stop being read after 10,000 refusals, and the reply says where', async () => {
    const { call } = await openService(embedded);
    const { status, body } = await call('POST', '/v1/baskets', `{"items":["a"]}\n${'x\n'.repeat(500_000)}`);
    expect([status, body.accepted, body.refused.length, body.message]).toEqual([
      400,
      1,
      10_000,
      expect.stringContaining('after line 10001'),
    ]);
  });
});
