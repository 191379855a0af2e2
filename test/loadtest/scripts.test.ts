import { afterAll, beforeAll, describe, expect, test } from 'vitest';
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
