// Runs a part round after round, and collects what it records.
import type { Random } from '../../loadtest/workload.ts';
import { type Orders, seeded } from './orders.ts';
import { stopServers } from './servers.ts';
import type { Stores } from './stores.ts';

export interface Figure {
  readonly name: string;
  readonly value: number;
  readonly unit: string;
  /** The name and the value of a baseline from the same round. The target is then for the ratio to it. */
  readonly beside?: readonly [name: string, value: number];
  readonly atLeast?: number;
  readonly atMost?: number;
}

export interface Plan {
  readonly orders: Orders;
  readonly stores: Stores;
  /** How long each load lasts. */
  readonly seconds: number;
  /** The folder for the engine's CPU profiles. */
  readonly profile?: string;
}

export interface Round extends Plan {
  /** The checkout to measure. */
  readonly build: string;
  /** Gives every build the same draws in a round. */
  readonly random: Random;
  record(figure: Figure): void;
}

export interface Part {
  readonly about: string;
  /** How many rounds it gets by default. */
  readonly rounds: number;
  measure(round: Round): Promise<void>;
}

/**
 * Gives the builds turns in an order that reverses each round, so that a drift in the machine's speed cancels.
 * @returns for each build, the figures of all its rounds
 */
export async function measureInTurns(part: Part, plan: Plan, builds: readonly string[]): Promise<Figure[][]> {
  const turns = builds.map((build) => ({ build, figures: [] as Figure[] }));
  for (let round = 0; round < part.rounds; round++) {
    for (const { build, figures } of round % 2 === 0 ? turns : turns.toReversed()) {
      const record = (figure: Figure): void => void figures.push(figure);
      await part.measure({ ...plan, build, random: seeded(round), record }).finally(stopServers);
    }
  }
  return turns.map(({ figures }) => figures);
}
