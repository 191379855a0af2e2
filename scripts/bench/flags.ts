import { Command, InvalidArgumentError, Option } from 'commander';
import { ORIGINAL } from '../../loadtest/workload.ts';
import { PREFIX, SETTINGS } from '../../sidecar/settings/table.ts';
import { GENERATORS } from './load/flood.ts';
import { hasWrk } from './load/wrk.ts';
import { PARTS } from './parts.ts';
import type { Flags } from './plan.ts';

function whole(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number above 0.');
  return Number(text);
}

function seconds(text: string): number {
  if (!(Number(text) > 0 && Number(text) <= 86_400))
    throw new InvalidArgumentError('It must be a number of seconds above 0, and a day at most.');
  return Number(text);
}

/** A sidecar only warns of an unknown key, and a comparison would then measure the same thing twice. */
function define(text: string, earlier: string[]): string[] {
  const setting = text.startsWith(PREFIX) ? text.slice(PREFIX.length) : text;
  if (!Object.values(SETTINGS).some(({ key }) => setting.startsWith(`${key}=`)))
    throw new InvalidArgumentError('It must be key=value, with a key from docs/reference/settings.md.');
  return [...earlier, PREFIX + setting];
}

export function benchCommand(): Command {
  const parts = Object.entries(PARTS).map(
    ([name, { group = '', about }]) => `  ${name.padEnd(20)}${group.padEnd(10)}${about}`,
  );
  return new Command('npm run bench --')
    .description('Measures the sidecar beside its baselines, on this machine.')
    .argument('[parts...]', 'parts, or groups of them', ['embedded'])
    .option('--baskets <file>', 'orders in any form that relateit import reads (default: generated)')
    .option('--first <baskets>', 'use only this many of the earliest baskets', whole)
    .option('--rounds <n>', 'rounds for each side of a comparison, after one to warm up', whole, 4)
    .option('--seconds <s>', 'the length of a round', seconds, 1.5)
    .option('--connections <n>', 'connections that load the embedded store', whole, 100)
    .addOption(
      new Option('--generator <name>', 'what sends that load')
        .choices(Object.keys(GENERATORS))
        .default(hasWrk() ? 'wrk' : 'autocannon', 'wrk, if it is installed'),
    )
    .option('--users <n>', "users in Relateit's tests", whole, ORIGINAL.users)
    .option('--ramp <s>', 'the time over which they join', seconds, ORIGINAL.rampSeconds)
    .option('--hold <s>', 'how long they then stay', seconds, ORIGINAL.holdSeconds)
    .option('--replacements <n>', 'how many times the replacing part sends its baskets', whole, 300)
    .option('--opensearch <urls>', 'a cluster to use and leave loaded (default: start one)')
    .option('--load-only', 'fill the --opensearch cluster for the parts, and measure nothing')
    .option('--nodes <n>', 'nodes in the cluster that is started', whole, 1)
    .option('-D, --define <key=value>', 'a setting for every sidecar; repeatable', define, [])
    .option('--save <file>', 'merge the results into this JSON file')
    .addHelpText('after', `\nParts, and their groups:\n${parts.join('\n')}`);
}

/** The flags that a reader of the results needs: those given, without paths, addresses or secrets. */
export function shapingFlags(command: Command): string {
  const {
    baskets: _baskets,
    save: _save,
    opensearch: _opensearch,
    define,
    ...numbers
  } = command.opts<Flags>();
  const given = Object.entries(numbers).filter(([name]) => command.getOptionValueSource(name) === 'cli');
  const settings = define.filter((setting) => !/^[^=]*(password|\.key)=/.test(setting));
  return [
    ...given.map(([name, value]) => `--${name} ${value}`),
    ...settings.map((setting) => `-D${setting}`),
  ].join(' ');
}
