import { once } from 'node:events';
import { connect } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  ALWAYS_QUEUED,
  MAX_QUEUED,
  MAX_UNDER_WAY,
  REQUESTS_A_TURN,
} from '../../sidecar/http/server/pipelining.ts';
import { serverFor } from '../../sidecar/http/server/server.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { embedded, openService } from '../support/backend.ts';
import { runClockUntil, stopClock } from '../support/clock.ts';
import { converse } from '../support/socket.ts';

const SOON = { timeout: 20_000 };
const requestFor = (path, headers = '') => `GET ${path} HTTP/1.1\r\nHost: x\r\n${headers}\r\n`;
const LAST = requestFor('/last', 'Connection: close\r\n');
const statusesIn = (replies) => [...replies.matchAll(/HTTP\/1.1 (\d+)/g)].map(([, status]) => Number(status));

function open(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => void socket.destroy());
  return socket;
}

async function listen(handler) {
  const server = serverFor(DEFAULTS, handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

/** The most that a count rises in one turn of the event loop, until it has reached the total. */
async function mostInATurn(count, total) {
  let most = 0;
  for (let before = count(); before < total; before = count()) {
    await setImmediate();
    most = Math.max(most, count() - before);
  }
  return most;
}

describe('pipelined requests', () => {
  it('are all answered in order, however many, with bodies and refusals among them', async () => {
    const { url, get } = await openService(embedded, { storefrontEnabled: true });
    const round =
      requestFor('/storefront/related?item=a') +
      requestFor('/nowhere') +
      requestFor('/health/live', 'Expect: nothing\r\n') +
      `POST /indexing/index HTTP/1.1\r\nHost: x\r\nContent-Length: 300\r\n\r\n${'{"items":["a"]}'.padEnd(300)}`;
    const replies = await converse(url, `${round.repeat(400)}GET /no-host HTTP/1.1\r\n\r\n`);
    expect(statusesIn(replies)).toEqual([...Array(400).fill([200, 404, 417, 202]).flat(), 400]);
    expect((await get('/v1/stats')).body.baskets).toBe(400);
  });

  it('are answered when the client has shut its side of the connection', async () => {
    const { url } = await listen((_request, response) => response.end());
    const replies = await open(url).end(requestFor('/').repeat(500)).toArray();
    expect(statusesIn(replies.join(''))).toHaveLength(500);
  });

  it('take little of each turn of the event loop', async () => {
    let handled = 0;
    const { url } = await listen((_request, response) => response.end(String(++handled)));
    for (let sockets = 0; sockets < 10; sockets++) open(url).write(requestFor('/').repeat(500));
    // The first request of each connection is not pipelined.
    expect(await mostInATurn(() => handled, 5000)).toBeLessThanOrEqual(REQUESTS_A_TURN + 10);
  });

  it('are neither read nor started while the replies before them are stuck', async () => {
    const stuck = [];
    const { url } = await listen((request, response) =>
      request.url === '/' ? stuck.push(request) : response.end(),
    );
    open(url).write(requestFor('/').repeat(100_000));
    await expect.poll(() => stuck.length, SOON).toBeGreaterThan(MAX_UNDER_WAY);
    expect(statusesIn(await converse(url, LAST))).toEqual([200]);
    expect(stuck).toHaveLength(MAX_UNDER_WAY + 1);
    expect(stuck[0].socket.bytesRead).toBeLessThanOrEqual(2 ** 17);
  });

  it.each([
    ['plain requests', ''],
    ['requests for an upgrade', 'Connection: upgrade\r\nUpgrade: other\r\n'],
  ])('are refused past their limit, and %s behind those are not parsed', async (_, headers) => {
    const stuck = [];
    const { url, server } = await listen(({ url, socket }, response) =>
      url === '/stuck' ? stuck.push(socket) : response.end(),
    );
    const abandoned = vi.fn();
    server.on('upgrade', abandoned);
    // The second group takes up the places that were freed as the first group's requests started.
    for (const [group, depth] of [MAX_QUEUED / 8, 1 + ALWAYS_QUEUED].entries()) {
      for (let hogs = 0; hogs < 10; hogs++) open(url).write(requestFor('/stuck').repeat(depth));
      await expect.poll(() => stuck.length, SOON).toBe((group + 1) * 10 * (1 + MAX_UNDER_WAY));
    }

    const served = Array(1 + ALWAYS_QUEUED).fill(200);
    expect(statusesIn(await converse(url, requestFor('/').repeat(ALWAYS_QUEUED) + LAST))).toEqual(served);
    // Had the last line been parsed, the connection would have ended with a 400.
    const flood = `${requestFor('/').repeat(2 + ALWAYS_QUEUED)}${requestFor('/', headers)}not HTTP\r\n\r\n`;
    const replies = await converse(url, flood);
    expect(statusesIn(replies)).toEqual([...served, 503]);
    expect(replies).toMatch(/retry-after: 1.*connection: close.*"queue_full"/s);
    expect(abandoned).not.toHaveBeenCalled();

    await Promise.all([...new Set(stuck)].map((socket) => once(socket.destroy(), 'close')));
    expect(statusesIn(await converse(url, requestFor('/').repeat(500) + LAST))).toEqual(Array(501).fill(200));
  });
});

describe('a body that nobody reads', () => {
  it.each([
    ['GET /storefront/related?item=a', 200],
    ['HEAD /storefront/widget.js', 200],
    ['GET /health/live', 200],
    ['POST /explorer/setup', 200],
    ['OPTIONS /v1/related', 204],
    ['POST /nowhere', 404],
    ['POST /v1/baskets', 401],
    ['GET /%', 400],
  ])('does not keep %s open by dripping', async (line, status) => {
    const settings = { storefrontEnabled: true, writeKey: 'w', corsOrigins: ['*'] };
    const { url } = await openService(embedded, settings);
    stopClock();
    for (const framing of ['Content-Length: 999999', 'Transfer-Encoding: chunked']) {
      const socket = open(url);
      let replies = '';
      socket.on('data', (chunk) => (replies += chunk));
      socket.write(`${line} HTTP/1.1\r\nHost: x\r\n${framing}\r\n\r\n`);
      await once(socket, 'data');
      const drip = setInterval(() => socket.write('1\r\nx\r\n'), 500);
      await runClockUntil(new Promise((resolve) => socket.once('close', resolve)), 500);
      clearInterval(drip);
      expect(statusesIn(replies)).toEqual([status]);
    }
  });

  it('leaves its connection fit for the next request, and is read in small steps if it is cut up finely', async () => {
    let socket = { bytesRead: 0 };
    const { url } = await listen((request, response) => {
      socket = request.socket;
      response.end();
    });
    const text = `${requestFor('/', 'Transfer-Encoding: chunked\r\n')}${'1\r\nx\r\n'.repeat(200_000)}0\r\n\r\n${LAST}`;
    const replies = converse(url, text);
    expect(await mostInATurn(() => socket.bytesRead, text.length)).toBeLessThanOrEqual(2 ** 17);
    expect(statusesIn(await replies)).toEqual([200, 200]);
  });
});

it('reads a body of one-byte chunks whole', async () => {
  const { url, search } = await openService(embedded);
  const chunks = [...'{"items": ["a", "b"]}'.padStart(30_000)].map((byte) => `1\r\n${byte}\r\n`).join('');
  const head = 'POST /indexing/index HTTP/1.1\r\nHost: x\r\nConnection: close\r\nTransfer-Encoding: chunked';
  expect(statusesIn(await converse(url, `${head}\r\n\r\n${chunks}0\r\n\r\n`))).toEqual([202]);
  expect((await search('a')).body.results).toEqual([{ id: 'b', frequency: '1' }]);
});
