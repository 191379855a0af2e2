// Compares servers on a machine whose speed drifts. Each gets many short turns, interleaved with the others', and
// the result is the ratio of their rates.
import type { Figure, Run } from '../report/results.ts';
import { type Metered, Tally } from './tally.ts';

/** A product or a baseline, and how to load it for one round. */
export interface Side {
  readonly name: string;
  readonly servers: readonly Metered[];
  /** Round 0 is the warm-up. */
  round(tally: Tally, round: number): Promise<void>;
}

export interface Measured {
  readonly run: Run;
  /** The rate of each round. */
  readonly rates: readonly number[];
}

/**
 * Gives the sides short turns, in an order that reverses each round, so that a machine that speeds up or slows
 * down does so for all of them. The warm-up counts only for its failures.
 */
export async function alternate<const Sides extends readonly Side[]>(
  rounds: number,
  sides: Sides,
): Promise<{ [Place in keyof Sides]: Measured }> {
  const turns = sides.map((side) => ({
    side,
    tally: new Tally(side.name, side.servers),
    rates: [] as number[],
  }));
  for (const { side, tally } of turns) {
    const warmUp = new Tally(side.name, side.servers);
    await side.round(warmUp, 0);
    tally.takeFailures(warmUp);
  }
  for (let round = 1; round <= rounds; round++) {
    for (const { side, tally, rates } of round % 2 === 1 ? turns : turns.toReversed()) {
      const { done, seconds } = tally;
      await side.round(tally, round);
      rates.push((tally.done - done) / (tally.seconds - seconds));
    }
  }
  return turns.map(({ tally, rates }) => ({ run: tally.toRun(), rates })) as {
    [Place in keyof Sides]: Measured;
  };
}

const MOST_PROCESSES = 4;

/**
 * A process for each round, up to four. Two processes of the same code can differ by a quarter for all their lives,
 * which more rounds on one of them would never show.
 */
export async function startSeveral<T>(rounds: number, start: () => Promise<T>): Promise<T[]> {
  const started: T[] = [];
  while (started.length < Math.min(rounds, MOST_PROCESSES)) started.push(await start());
  return started;
}

/** One side made of several alike, which are all warmed up and then take the rounds in turn. */
export function inTurns(sides: readonly Side[]): Side {
  let current = sides[0] as Side;
  return {
    name: current.name,
    servers: current.servers.map((_, at) => ({ usage: () => (current.servers[at] as Metered).usage() })),
    async round(tally, round) {
      for (current of round === 0 ? sides : [sides[round % sides.length] as Side])
        await current.round(tally, round);
    },
  };
}

export function ratio(product: Measured, baseline: Measured, atLeast?: number): Figure {
  const each = product.rates.map((rate, round) => rate / (baseline.rates[round] as number));
  return {
    name: product.run.name,
    beside: baseline.run.name,
    value: product.run.perSecond / baseline.run.perSecond,
    unit: '×',
    ...(each.length > 1 && { spread: [Math.min(...each), Math.max(...each)] }),
    atLeast,
  };
}
