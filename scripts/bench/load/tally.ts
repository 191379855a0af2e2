import { createHistogram } from 'node:perf_hooks';
import { failedIn, type Run } from '../report/results.ts';
import type { Report } from './generator.ts';

/** CPU time so far, and resident memory now. */
export interface Usage {
  readonly cpuMs: number;
  readonly megabytes: number;
}

export interface Metered {
  usage(): Promise<Usage>;
}

/** Adds up what one server did under one kind of load. */
export class Tally {
  readonly name: string;
  /** Requests that were answered as expected, or baskets stored. */
  done = 0;
  readonly failures: Record<number, number> = {};
  checked = 0;
  seconds = 0;
  #running = false;
  readonly #servers: readonly Metered[];
  readonly #microseconds = createHistogram();
  #serverCpuMs = 0;
  #generatorCpuMs = 0;
  #megabytes = 0;

  constructor(name: string, servers: readonly Metered[]) {
    this.name = name;
    this.#servers = servers;
  }

  /** A failure always counts, and never adds to the rate. Anything else counts only while the clocks run. */
  record(status: number, expected: boolean, ms: number): void {
    if (!expected) this.fail(status, 1);
    if (!this.#running) return;
    if (expected) this.done++;
    this.addLatency(ms);
  }

  fail(status: number, count: number): void {
    if (count > 0) this.failures[status] = (this.failures[status] ?? 0) + count;
  }

  takeFailures(other: Tally): void {
    for (const [status, count] of Object.entries(other.failures)) this.fail(Number(status), count);
  }

  addLatency(ms: number): void {
    this.#microseconds.record(Math.max(1, Math.round(ms * 1000)));
  }

  /** Runs the clocks while the work lasts. A generator that keeps its own time reports it. */
  async time(work: () => Promise<Pick<Report, 'seconds' | 'cpuMs'>> | Promise<void>): Promise<void> {
    const before = await this.#usage();
    const cpu = process.cpuUsage();
    const start = performance.now();
    this.#running = true;
    const report = await work();
    this.#running = false;
    this.seconds += report?.seconds ?? (performance.now() - start) / 1000;
    const { user, system } = process.cpuUsage(cpu);
    this.#generatorCpuMs += report?.cpuMs ?? (user + system) / 1000;
    const after = await this.#usage();
    this.#serverCpuMs += after.cpuMs - before.cpuMs;
    this.#megabytes = Math.max(this.#megabytes, after.megabytes);
  }

  get perSecond(): number {
    return this.done / this.seconds;
  }

  get slowestMs(): number {
    return this.#microseconds.max / 1000;
  }

  percentileMs(percent: number): number {
    return this.#microseconds.percentile(percent) / 1000;
  }

  toRun(): Run {
    const [p50, p95, p99] = [this.percentileMs(50), this.percentileMs(95), this.percentileMs(99)];
    return {
      name: this.name,
      perSecond: this.perSecond,
      ...(this.#microseconds.count > 0 && {
        latency: { mean: this.#microseconds.mean / 1000, p50, p95, p99 },
      }),
      failures: this.failures,
      checked: this.checked,
      serverCpu: (this.#serverCpuMs * 1000) / Math.max(1, this.done + failedIn(this)),
      generatorLoad: this.#generatorCpuMs / 1000 / this.seconds,
      megabytes: this.#megabytes,
    };
  }

  async #usage(): Promise<Usage> {
    const all = await Promise.all(this.#servers.map((server) => server.usage()));
    const sum = (key: keyof Usage): number => all.reduce((total, usage) => total + usage[key], 0);
    return { cpuMs: sum('cpuMs'), megabytes: sum('megabytes') };
  }
}
