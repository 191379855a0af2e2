import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { flood } from '../../scripts/bench/load/flood.ts';
import { alternate, inTurns, ratio, startSeveral } from '../../scripts/bench/load/rounds.ts';
import { Tally } from '../../scripts/bench/load/tally.ts';
import { runUsers } from '../../scripts/bench/load/users.ts';

/** Answers with the status that the path names, and drops the connection for any other path. */
async function startServer() {
  const sockets = new Set();
  const server = createServer((request, reply) => {
    sockets.add(request.socket);
    const status = Number(request.url.slice(1));
    if (status) reply.writeHead(status).end('hello');
    else request.socket.destroy();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { target: { url: `http://127.0.0.1:${server.address().port}`, headers: {} }, sockets };
}

test('sides take turns in an order that reverses, and the warm-up is left out', async () => {
  const order = [];
  const side = (name, rates) => ({
    name,
    servers: [],
    async round(tally, round) {
      order.push(name);
      tally.done += rates[round];
      tally.seconds += 1;
    },
  });
  const [baseline, product] = await alternate(2, [side('b', [1, 100, 200]), side('p', [1, 80, 130])]);
  expect(order.join('')).toBe('bpbppb');
  expect(ratio(product, baseline, 0.5)).toMatchObject({ value: 0.7, spread: [0.65, 0.8], beside: 'b' });
});

test('several processes are all warmed up, take the rounds in turn, and are each metered in their own', async () => {
  const order = [];
  let started = 0;
  const sides = await startSeveral(6, async () => {
    const number = started++;
    let cpuMs = 1000 * number;
    return {
      name: 'side',
      servers: [{ usage: async () => ({ cpuMs, megabytes: 10 + number }) }],
      round: (tally) =>
        tally.time(async () => {
          order.push(number);
          cpuMs += 2;
          tally.done++;
        }),
    };
  });
  const [{ run }] = await alternate(6, [inTurns(sides)]);
  expect(order.join('')).toBe('0123123012');
  expect(run).toMatchObject({ serverCpu: 2000, megabytes: 13 });
});

test('each user has a connection, and a bad status or a lost reply is a failure', async () => {
  const { target, sockets } = await startServer();
  const run = async (path) => {
    const tally = new Tally('users', []);
    // The run ends when the last user has begun a request, which is within the first one's pause.
    const begun = new EventEmitter();
    let calls = 0;
    const next = () => {
      if (++calls === 5) begun.emit('all');
      return { path };
    };
    await runUsers(tally, {
      targets: [target],
      users: 5,
      hold: () => once(begun, 'all'),
      pauseMs: 500,
      next,
      statuses: [200],
    });
    return [tally.done, tally.failures];
  };
  expect(await run('/200')).toEqual([5, {}]);
  expect(sockets.size).toBe(5);
  expect(await run('/503')).toEqual([0, { 503: 5 }]);
  expect(await run('/drop')).toEqual([0, { 0: 5 }]);
});

test('a flood counts failures apart from the rate, and ends at a wrong answer', async () => {
  const { target } = await startServer();
  const load = { generator: 'autocannon', target, connections: 2, seconds: 0.3, statuses: [200] };
  const tally = new Tally('flood', []);
  const replies = await flood(tally, { ...load, calls: [{ path: '/200' }, { path: '/500' }] });
  expect([tally.done, tally.failures]).toEqual([replies.get(200), { 500: replies.get(500) }]);

  const wrong = { path: '/200', verify: ({ body }) => expect(body, 'the answer').toBe('goodbye') };
  await expect(flood(tally, { ...load, calls: [wrong, wrong] })).rejects.toThrow('the answer');
});
