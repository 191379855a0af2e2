// A thin stand-in for k6. It runs a script's real files in a context without Node's globals, once for each user,
// and has only the parts of k6's modules that the scripts use. It takes users in turn and skips their pauses.
import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { BlockingFetch } from './blocking-fetch.ts';

async function compile(script: string) {
  const { outputFiles } = await build({
    entryPoints: [`./loadtest/${script}.ts`],
    bundle: true,
    write: false,
    format: 'cjs',
    plugins: [
      {
        name: 'k6 resolution',
        setup: (build) =>
          build.onResolve({ filter: /./ }, ({ path }) => {
            if (/^k6(\/|$)/.test(path)) return { external: true };
            if (!/^\.\.?\/.*\.ts$/.test(path)) throw new Error(`k6 can't resolve ${path}`);
            return undefined;
          }),
      },
    ],
  });
  return outputFiles[0].text;
}

class Aborted extends Error {}

function aggregate(method: string, values: number[]) {
  const sum = values.reduce((a, b) => a + b, 0);
  if (method === 'count') return sum;
  if (method === 'rate') return sum / values.length;
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * Number(method.slice(2, -1))) / 100) - 1];
}

/** The thresholds that were crossed. One on a metric or tag with no samples counts as crossed. */
function crossed(thresholds: Record<string, string[]>, metrics: Record<string, number[]>) {
  return Object.keys(thresholds).filter((metric) =>
    thresholds[metric].some((threshold) => {
      const parsed = /^(count|rate|p\(\d+\))(==|<)(\d+)$/.exec(threshold);
      if (!parsed) throw new Error(`the stand-in can't read the threshold ${threshold}`);
      const value = aggregate(parsed[1], metrics[metric] ?? [Number.NaN]);
      return !(parsed[2] === '<' ? value < Number(parsed[3]) : value === Number(parsed[3]));
    }),
  );
}

/** `hosts` sends one host and port to another, as k6's option of that name does. */
export async function runK6(
  script: string,
  env: Record<string, string>,
  { users = 2, iterations = 20, hosts = {}, setup = users > 0 } = {},
) {
  const code = await compile(script);
  const network = new BlockingFetch();
  const requests = [];
  const log: string[] = [];
  const pauses: number[] = [];
  const metrics: Record<string, number[]> = { dropped_iterations: [] };
  const sample = (metric: string, value: number) => {
    metrics[metric] ??= [];
    metrics[metric].push(value);
  };

  const request = (method, url, body, { headers, tags, responseCallback, throw: throws }) => {
    const start = performance.now();
    const target = new URL(url);
    target.host = hosts[target.host] ?? target.host;
    const reply = network.fetch(target.href, { method, body, headers: { ...headers } });
    const name = tags?.name ?? url;
    const expected = responseCallback?.(reply.status) ?? (reply.status >= 200 && reply.status < 400);
    sample(`http_req_duration{name:${name}}`, performance.now() - start);
    sample('http_req_failed', Number(!expected));
    if (reply.status === 0 && throws) throw new Error('connection refused');
    if (reply.status === 0) log.push('Request Failed');
    if (name !== 'probe') requests.push({ url: new URL(url), body, name, status: reply.status });
    const json = (selector) =>
      selector.split('.').reduce((value, key) => value?.[key], JSON.parse(reply.body));
    return { ...reply, json };
  };

  const initialise = (idInTest: number) => {
    const modules = {
      k6: {
        sleep: (seconds) => pauses.push(seconds),
        check: (value, checks) => {
          for (const holds of Object.values(checks)) sample('checks', Number(holds(value)));
        },
      },
      'k6/execution': {
        vu: { idInTest },
        test: {
          abort: (reason) => {
            throw new Aborted(reason);
          },
        },
      },
      'k6/http': {
        get: (url, params) => request('GET', url, undefined, params),
        post: (url, body, params) => request('POST', url, body, params),
        expectedStatuses:
          (...statuses) =>
          (status) =>
            statuses.some((each) => each === status || (each.min <= status && status <= each.max)),
      },
    };
    const context = {
      __ENV: env,
      console: { log: (line) => log.push(line) },
      module: { exports: {} },
      require: (name) => modules[name],
    };
    // Seeded, with another sequence for each user.
    const random = `{ let s = ${idInTest + 1} * 1000003; Math.random = () => (s = (s * 48271) % 2147483647) / 2147483647; }`;
    runInNewContext(random + code, context);
    return context.module.exports;
  };

  try {
    const options = JSON.parse(JSON.stringify(initialise(0).options));
    const data = setup ? JSON.parse(JSON.stringify(initialise(0).setup())) : undefined;
    let id = 0;
    for (const { exec = 'default' } of Object.values(options.scenarios)) {
      for (let user = 0; user < users; user++) {
        const iterate = initialise(++id)[exec];
        for (let iteration = 0; iteration < iterations; iteration++) iterate(data);
      }
    }
    return { options, requests, pauses, log, crossed: crossed(options.thresholds, metrics) };
  } catch (error) {
    if (error instanceof Aborted) return { aborted: error.message, requests, log };
    throw error;
  } finally {
    await network.close();
  }
}
