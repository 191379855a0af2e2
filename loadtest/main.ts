// The entry to the load tests: `k6 run loadtest/main.ts`, with `-e SCENARIO=name` for any but the smoke test.
import type { Options } from 'k6/options';
import * as indexing from './indexing.ts';
import * as mixed from './mixed.ts';
import * as searching from './searching.ts';
import * as smoke from './smoke.ts';

interface Script {
  readonly options: Options;
  readonly default?: (urls: string[]) => void;
}

const SCRIPTS = new Map<string, Script>([
  ['smoke', smoke],
  ['indexing', indexing],
  ['searching', searching],
  ['mixed', mixed],
]);

function choose(name: string): Script {
  const script = SCRIPTS.get(name);
  if (script) return script;
  throw new Error(`SCENARIO must be one of ${Array.from(SCRIPTS.keys()).join(', ')}, not "${name}"`);
}

const chosen = choose(__ENV.SCENARIO || 'smoke');

export const options: Options = chosen.options;
// k6 looks for the functions that a scenario names among this file's exports.
export { browse, order } from './mixed.ts';
export { setup } from './sidecars.ts';

export default function (urls: string[]): void {
  if (!chosen.default)
    throw new Error('The mixed scenario sets its own rates: leave out --vus and --duration.');
  chosen.default(urls);
}
