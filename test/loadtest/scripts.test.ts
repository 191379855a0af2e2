import { once } from 'node:events';
import { createServer } from 'node:net';
import { Worker } from 'node:worker_threads';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startSidecar } from '../support/sidecar.ts';
import { runK6 } from './k6.ts';

const KEY = 'load-test-key';
const KEYED = [`-Drelated-item.security.write.key=${KEY}`, '-Drelated-item.security.read.key=another'];
const distinct = (values) => [...new Set(values)].sort();

let first: Awaited<ReturnType<typeof startSidecar>>;
let second: typeof first;
let env: Record<string, string>;
beforeAll(async () => {
  [first, second] = await Promise.all([startSidecar(KEYED), startSidecar(KEYED)]);
  // Speed is the benchmark's business, so the latency thresholds are out of reach here.
  env = { RELATEIT_URLS: first.url, RELATEIT_KEY: KEY, P99_MS: '60000' };
});
afterAll(() => Promise.all([first?.stop(), second?.stop()]));

async function baskets({ url }) {
  const reply = await fetch(`${url}/v1/stats`, { headers: { authorization: `Bearer ${KEY}` } });
  return (await reply.json()).baskets;
}

describe('against a live sidecar', () => {
  test("indexing posts the original's baskets, and each user keeps to one sidecar", async () => {
    const before = await baskets(first);
    const run = await runK6('indexing', { ...env, RELATEIT_URLS: `${first.url}/, ${second.url}` });
    expect(run.crossed).toEqual([]);
    expect([(await baskets(first)) - before, await baskets(second)]).toEqual([20, 20]);
    expect(run.pauses).toEqual(Array(40).fill(0.25));

    const sent = run.requests.map(({ body }) => JSON.parse(body));
    expect(distinct(sent.map(({ channel }) => channel))).toEqual(['com', 'de', 'uk']);
    const id = expect.stringMatching(/^\d{1,4}$/);
    for (const basket of sent)
      expect(basket).toMatchObject({
        site: 'amazon',
        items: ['map', 'compass', 'torch'].map((type) => ({ id, type })),
      });
  });

  test('searching expects both 200 and 404, under one name for all ids', async () => {
    const everyId = Array.from({ length: 10_000 }, (_, id) =>
      JSON.stringify({ channel: 'uk', items: [`${id}`, 'bag'] }),
    );
    await fetch(`${first.url}/v1/baskets`, {
      method: 'POST',
      headers: { authorization: `Bearer ${KEY}` },
      body: everyId.join('\n'),
    });

    const run = await runK6('searching', env);
    expect(run.crossed).toEqual([]);
    expect(distinct(run.requests.map(({ status }) => status))).toEqual([200, 404]);
    expect(distinct(run.requests.map(({ url }) => url.searchParams.get('channel')))).toEqual([
      'com',
      'de',
      'fr',
      'uk',
    ]);
    expect(distinct(run.requests.map(({ url }) => url.pathname)).length).toBeGreaterThan(30);
    expect(distinct(run.requests.map(({ name }) => name))).toEqual(['search']);
    expect(run.pauses).toEqual(Array(40).fill(0.1));
  });

  test('mixed searches for what it has ordered, and leaves pacing to the arrival rate', async () => {
    const run = await runK6('mixed', env);
    expect(run.crossed).toEqual([]);
    expect(distinct(run.requests.map(({ name, status }) => `${name} ${status}`))).toEqual([
      'index 202',
      'search 200',
      'search 404',
    ]);
    expect(run.pauses).toEqual([]);
  });

  test('smoke finds each pair once, and fails where a pair is counted twice', async () => {
    expect((await runK6('smoke', env, { iterations: 2 })).crossed).toEqual([]);
    // The stand-in's draws are seeded, so this run posts the same pairs again.
    expect((await runK6('smoke', env, { iterations: 2 })).crossed).toEqual(['checks']);
  });

  test.each(['indexing', 'searching', 'mixed', 'smoke'])('%s fails with a wrong key', async (script) => {
    const run = await runK6(script, { ...env, RELATEIT_KEY: 'wrong' }, { iterations: 1 });
    expect(run.crossed).toEqual(['http_req_failed', 'checks']);
  });

  test('the 404 of a wrong URL is no answer', async () => {
    const run = await runK6(
      'searching',
      { ...env, RELATEIT_URLS: `${first.url}/elsewhere` },
      { iterations: 1 },
    );
    expect(run.crossed).toContain('checks');
  });
});

describe('main.ts', () => {
  test.each(['indexing', 'searching', 'mixed', 'smoke'])('runs %s as its own file does', async (SCENARIO) => {
    const [own, main] = [
      await runK6(SCENARIO, env, { iterations: 1 }),
      await runK6('main', { ...env, SCENARIO }, { iterations: 1 }),
    ];
    expect(main.options).toEqual(own.options);
    const sent = ({ requests }) => requests.map(({ url, body }) => [url.href, body]);
    expect(sent(main).length).toBeGreaterThan(1);
    expect(sent(main)).toEqual(sent(own));
  });

  test('runs the smoke test unless told otherwise, and names the choices for an unknown one', async () => {
    expect(Object.keys((await runK6('main', {}, { users: 0 })).options.scenarios)).toEqual(['smoke']);
    await expect(runK6('main', { SCENARIO: 'toString' }, { users: 0 })).rejects.toThrow(
      'SCENARIO must be one of smoke, indexing, searching, mixed, not "toString"',
    );
  });
});

describe('finding the sidecar', () => {
  let closed: string;
  beforeAll(async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    closed = `127.0.0.1:${server.address().port}`;
    server.close();
  });

  const host = ({ url }) => new URL(url).host;
  const withUsualPorts = (local, playground, script = 'main') =>
    runK6(
      script,
      { ...env, RELATEIT_URLS: '', SCENARIO: 'indexing' },
      { iterations: 1, hosts: { '127.0.0.1:8080': local, '127.0.0.1:28080': playground } },
    );

  test("the playground's port is used when nothing is on 8080, and the miss fails no threshold", async () => {
    const before = await baskets(second);
    const run = await withUsualPorts(closed, host(second));
    expect(run).toMatchObject({ crossed: [], log: ['Testing http://127.0.0.1:28080.'] });
    expect(await baskets(second)).toBe(before + 2);
  });

  test('a sidecar on 8080 comes first', async () => {
    const run = await withUsualPorts(host(first), host(second));
    expect(distinct(run.requests.map(({ url }) => url.port))).toEqual(['8080']);
  });

  test('another program on 8080 gets no load', async () => {
    // The stand-in's requests block this thread, so the other program needs one of its own.
    const other = new Worker(
      `const server = require('node:http').createServer((_, reply) => reply.end('ok'));
      server.listen(0, '127.0.0.1', () => require('node:worker_threads').parentPort.postMessage(server.address().port));`,
      { eval: true },
    );
    onTestFinished(() => other.terminate());
    const [port] = await once(other, 'message');
    const run = await withUsualPorts(`127.0.0.1:${port}`, host(second));
    expect(distinct(run.requests.map(({ url }) => url.port))).toEqual(['28080']);
  });

  test('a sidecar that is not ready is tested, with a warning', async () => {
    const cutOff = await startSidecar(['--opensearch', `http://${closed}`]);
    const run = await withUsualPorts(host(cutOff), closed);
    expect(run).toMatchObject({ crossed: [], log: [expect.stringContaining('8080, which is not ready')] });
  });

  test.each(['main', 'indexing', 'searching', 'mixed', 'smoke'])(
    'with no sidecar, %s stops with one message and no load',
    async (script) => {
      expect(await withUsualPorts(closed, closed, script)).toEqual({
        aborted: expect.stringMatching(
          /^No sidecar answers at .*:8080 or .*:28080\. .*vagrant up playground/,
        ),
        requests: [],
        log: [],
      });
    },
  );

  test('one unreachable sidecar among those given stops the run, and is named', async () => {
    expect(await runK6('main', { ...env, RELATEIT_URLS: `${first.url},http://${closed}` })).toEqual({
      aborted: expect.stringContaining(`Nothing answers at http://${closed} (`),
      requests: [],
      log: [],
    });
  });

  test('without setup, the given sidecars get the load', async () => {
    const run = await runK6('indexing', env, { iterations: 1, setup: false });
    expect(run.requests.map(({ status }) => status)).toEqual([202, 202]);
  });
});

describe('options', () => {
  const scenarios = async (script, env) => (await runK6(script, env, { users: 0 })).options.scenarios;

  test.each(['indexing', 'searching'])(
    '%s ramps 1,000 users over 100 s and holds them for 600 s',
    async (script) => {
      expect((await scenarios(script, {}))[script]).toEqual({
        executor: 'ramping-vus',
        startVUs: 0,
        stages: [
          { duration: '100s', target: 1000 },
          { duration: '600s', target: 1000 },
        ],
      });
    },
  );

  test('smoke lasts ten seconds, with a user for each sidecar', async () => {
    const { smoke } = await scenarios('smoke', { RELATEIT_URLS: `${first.url},${second.url}` });
    expect(smoke).toMatchObject({ vus: 2, duration: '10s' });
  });

  test('users, durations and rates come from the environment', async () => {
    const given = {
      USERS: '7',
      RAMP_SECONDS: '0',
      DURATION_SECONDS: '9',
      BASKETS_PER_SECOND: '3',
      SEARCHES_PER_SECOND: '40',
    };
    expect((await scenarios('indexing', given)).indexing.stages).toEqual([
      { duration: '0s', target: 7 },
      { duration: '9s', target: 7 },
    ]);
    const shared = { executor: 'constant-arrival-rate', duration: '9s', preAllocatedVUs: 7 };
    expect(await scenarios('mixed', given)).toMatchObject({
      orders: { ...shared, rate: 3 },
      searches: { ...shared, rate: 40 },
    });
  });

  test.each([
    ['USERS', 'many'],
    ['USERS', '0'],
    ['DURATION_SECONDS', '10m'],
    ['RELATEIT_URLS', '127.0.0.1:8080'],
  ])('%s=%s stops the start and is named', async (name, value) => {
    await expect(scenarios('indexing', { [name]: value })).rejects.toThrow(
      new RegExp(`${name} must .*"${value}"`),
    );
  });
});
