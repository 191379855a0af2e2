// Holds the machine's clock against those of the cluster's nodes. Changes are ordered by their times, so all sidecars
// must go by one clock. That is the machine's while the cluster agrees with it, and otherwise the cluster's.
import type { Logger } from 'pino';
import { ClusterResponseError, ClusterUnreadableError } from '../../../cluster/errors.ts';
import { systemOffset } from '../../../journal/clock.ts';
import type { Journal } from '../../../journal/journal.ts';
import { MAX_SKEW_MS } from '../records/timestamp.ts';
import type { Finding } from '../requests/errors.ts';
import type { Rest } from '../requests/rest.ts';

const TOLERANCE_MS = 50;
/** A slow reply gives a loose reading, so one that disagrees is the best of this many. */
const TRIES = 3;

/** The bounds of what must be added to `performance.now` to give a node's time. */
interface Reading {
  readonly low: number;
  readonly high: number;
}

const middleOf = ({ low, high }: Reading): number => (low + high) / 2;

const agrees = ({ low, high }: Reading, offset: number, toleranceMs = TOLERANCE_MS): boolean =>
  offset >= low - toleranceMs && offset <= high + toleranceMs;

export class ClockCheck {
  /** How far the machine's clock is ahead of the cluster's; 0 while they agree within a second. */
  skewSeconds = 0;
  readonly #parts: { rest: Rest; journal: Journal; log: Logger };
  #running: Promise<void> | undefined;
  #warnedOfRefusal = false;

  constructor(parts: { rest: Rest; journal: Journal; log: Logger }) {
    this.#parts = parts;
  }

  /** Resolves when the check that is under way, or else a new one, has set the journal's clock. */
  run(): Promise<void> {
    this.#running ??= this.#check().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  async #check(): Promise<void> {
    const { rest, journal, log } = this.#parts;
    const reading = await readClusterClock(rest, journal.clock.offset);
    const system = systemOffset();
    let offset = system;
    if (reading && !agrees(reading, system))
      offset = agrees(reading, journal.clock.offset, 2) ? journal.clock.offset : middleOf(reading);
    await journal.setClock(offset, MAX_SKEW_MS);

    if (reading === undefined && !this.#warnedOfRefusal) log.warn(`${UNREADABLE.problem} ${UNREADABLE.cure}`);
    this.#warnedOfRefusal = reading === undefined;
    const skewSeconds = Math.trunc((system - offset) / 1000);
    if (skewSeconds !== 0 && this.skewSeconds === 0) {
      const { problem, cure } = skewed(skewSeconds);
      log.warn(`${problem} ${cure}`);
    } else if (skewSeconds === 0 && this.skewSeconds !== 0)
      log.info("The clock agrees with the cluster's again.");
    this.skewSeconds = skewSeconds;
  }
}

/** For `relateit doctor`. */
export async function checkClock(rest: Rest): Promise<Finding[]> {
  const system = systemOffset();
  const reading = await readClusterClock(rest, system);
  if (reading === undefined) return [UNREADABLE];
  return agrees(reading, system, 1000) ? [] : [skewed(Math.round((system - middleOf(reading)) / 1000))];
}

const UNREADABLE: Finding = {
  severity: 'warning',
  problem: "The cluster does not tell its time, so changes are ordered by this machine's clock, unchecked.",
  cure: 'Give the user cluster:monitor/nodes/stats, and let GET /_nodes/stats through any proxy.',
};

function skewed(seconds: number): Finding {
  return {
    severity: 'warning',
    problem: `This machine's clock is ${Math.abs(seconds)} s ${seconds > 0 ? 'ahead of' : 'behind'} the cluster's, so changes are timed by the cluster's.`,
    cure: 'Keep the clocks of all sidecars and nodes in step, as with NTP.',
  };
}

/**
 * Nothing if the cluster will not tell.
 * @param expected the offset by which the sidecar goes now
 */
async function readClusterClock(rest: Rest, expected: number): Promise<Reading | undefined> {
  const widthOf = ({ low, high }: Reading): number => high - low;
  let best: Reading | undefined;
  for (let tries = 0; tries < TRIES && !(best && agrees(best, expected)); tries++) {
    const reading = await readNodes(rest, expected).catch(unlessRefused);
    if (reading === undefined) break;
    if (best === undefined || widthOf(reading) < widthOf(best)) best = reading;
  }
  return best;
}

/** The median of the nodes' clocks, since the nearest may share this machine's. Of two, the one nearer to ours. */
async function readNodes(rest: Rest, expected: number): Promise<Reading | undefined> {
  const asked = performance.now();
  // Any statistics come with each node's time, and these are the cheapest.
  const { nodes = {} } = await rest.send((client) =>
    client.nodes.stats({ metric: ['breaker'], filter_path: 'nodes.*.timestamp', timeout: '1s' }),
  );
  const answered = performance.now();
  const times = Object.values(nodes).flatMap(({ timestamp }) => timestamp ?? []);
  const distance = (time: number): number => Math.abs(time - answered - expected);
  const [time] = times
    .sort((one, other) => one - other)
    .slice((times.length - 1) >> 1, (times.length >> 1) + 1)
    .sort((one, other) => distance(one) - distance(other));
  return time === undefined ? undefined : { low: time - answered, high: time + 1 - asked };
}

function unlessRefused(error: unknown): undefined {
  const isRefusal =
    error instanceof ClusterResponseError && error.statusCode < 500 && ![401, 429].includes(error.statusCode);
  if (isRefusal || error instanceof ClusterUnreadableError) return undefined;
  throw error;
}
