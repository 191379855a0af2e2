import type { Call, Target } from './call.ts';

/** Load that is sent as fast as the server answers. */
export interface Burst {
  readonly target: Target;
  readonly connections: number;
  readonly seconds: number;
  /** Sent in turn, and from the start again when they run out. */
  readonly calls: readonly Call[];
  /** Where a generator may put a file. */
  readonly folder: string;
}

export interface Report {
  readonly seconds: number;
  /** The generator's own. */
  readonly cpuMs: number;
  /** Requests that got no reply. */
  readonly lost: number;
  /** How many replies had each status. */
  readonly statuses: ReadonlyMap<number, number>;
  /** In milliseconds, one for each reply. */
  readonly latencies: readonly number[];
}

/** Makes the requests' bytes, and returns what sends them, so that only the sending is timed. */
export type Generator = (burst: Burst) => () => Promise<Report>;
