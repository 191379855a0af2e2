import type { Dataset } from './dataset.ts';
import type { Flood } from './load/flood.ts';
import type { Findings } from './report/results.ts';

/** What the flags ask for. */
export interface Flags {
  readonly baskets?: string;
  readonly first?: number;
  readonly rounds: number;
  readonly seconds: number;
  readonly connections: number;
  readonly generator: Flood['generator'];
  readonly users: number;
  readonly ramp: number;
  readonly hold: number;
  readonly replacements: number;
  readonly loadOnly?: boolean;
  readonly opensearch?: string;
  readonly nodes: number;
  /** Each is `key=value`, for every sidecar. */
  readonly define: readonly string[];
  readonly save?: string;
}

export interface Plan extends Flags {
  readonly dataset: Dataset;
  /** For data folders and generated files. It is removed at the end. */
  readonly folder: string;
}

export type Part = (plan: Plan) => Promise<Findings>;
