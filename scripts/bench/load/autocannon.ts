import run from 'autocannon';
import { requestOf } from './call.ts';
import type { Generator } from './generator.ts';

/** For a machine without wrk. It costs as much CPU as the bare route, so it holds that baseline back. */
export const autocannon: Generator = ({ target, connections, seconds, calls }) => {
  const requests = calls.map((call) => requestOf(target, call));
  const share = Math.floor(requests.length / connections);
  const statuses = new Map<number, number>();
  const latencies: number[] = [];
  let connected = 0;

  const setupClient = (client: run.Client): void => {
    client.setRequests(requests.slice(share * connected, share * ++connected));
    let first = true;
    client.on('response', (status, _bytes, ms) => {
      statuses.set(status, (statuses.get(status) ?? 0) + 1);
      // A first request's clock also ran while the other clients were set up.
      if (!first) latencies.push(ms);
      first = false;
    });
  };

  return async () => {
    let [start, cpu] = [0, process.cpuUsage()];
    const { errors } = await new Promise<run.Result>((resolve, reject) => {
      const options = { url: target.url, connections, duration: seconds, sampleInt: 50, setupClient };
      run(options, (error, result) => (error ? reject(error) : resolve(result))).on('start', () => {
        [start, cpu] = [performance.now(), process.cpuUsage()];
      });
    });
    const { user, system } = process.cpuUsage(cpu);
    return {
      seconds: (performance.now() - start) / 1000,
      cpuMs: (user + system) / 1000,
      lost: errors,
      statuses,
      latencies,
    };
  };
};
