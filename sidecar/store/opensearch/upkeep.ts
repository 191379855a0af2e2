// The cluster store's background tasks: installing templates, watching for what an operator must mend, and removing
// what has expired. Each runs on its own, and is tried again after a failure.
import type { Logger } from 'pino';
import { ClusterResponseError } from '../../cluster/errors.ts';
import type { Journal } from '../../journal/journal.ts';
import type { Settings } from '../../settings/table.ts';
import { counted } from '../../text/counted.ts';
import { StoreFailedError } from '../errors.ts';
import { KEEP_TIME_MS, type Retention } from '../retention.ts';
import type { ItemDocuments } from './documents/item-documents.ts';
import { documentsSpec } from './documents/stored-document.ts';
import { Poller } from './follow/poller.ts';
import type { Inspection } from './indices/inspection.ts';
import { checkShardRoom } from './indices/shard-limit.ts';
import { installTemplate, overriddenTemplates, readTemplates } from './indices/templates.ts';
import type { Layout } from './layout/layout.ts';
import { productsSpec } from './records/table.ts';
import type { Rest } from './requests/rest.ts';
import type { ClockCheck } from './shipping/clock-check.ts';
import { expireSetAside } from './shipping/set-aside.ts';

interface UpkeepParts {
  readonly settings: Settings;
  readonly log: Logger;
  readonly journal: Journal;
  readonly clockCheck: ClockCheck;
  readonly retention: Retention;
  readonly rest: Rest;
  readonly layout: Layout;
  readonly inspection: Inspection;
  readonly documents: ItemDocuments | undefined;
}

interface BackgroundTask {
  /** Begins a sentence in the log. */
  readonly name: string;
  /** Absent for one that is done once it has worked. */
  readonly everyMs?: number;
  run(): Promise<unknown>;
}

const RETRY_MS = 5000;
const SHARD_WARNING_INTERVAL_MS = 3_600_000;

export class Upkeep {
  readonly #parts: UpkeepParts;
  readonly #pollers: Poller[];
  /** By the name of an essential task, why it last failed. */
  readonly #problems = new Map<string, string>();
  readonly #templateWarnings = new Set<string>();
  #warnedOfShards = Number.NEGATIVE_INFINITY;
  #expiredTo: number | undefined;

  constructor(parts: UpkeepParts) {
    this.#parts = parts;
    const { journal, clockCheck, layout, inspection } = parts;
    const inspect = (): Promise<void> => inspection.look(layout.counting.target, layout.specs[0]);
    const tasks: BackgroundTask[] = [
      this.#essential({ name: 'Installing the templates', run: () => this.#install() }),
      this.#essential({ name: 'Checking the mappings', everyMs: 10_000, run: inspect }),
      { name: 'Checking the templates', everyMs: 60_000, run: () => this.#checkTemplates() },
      { name: 'Checking the shard limit', everyMs: 60_000, run: () => this.#checkShards() },
      { name: 'Checking the clock', everyMs: 15_000, run: () => clockCheck.run() },
      { name: 'Keeping the time', everyMs: KEEP_TIME_MS, run: () => this.keepTime() },
      { name: 'Removing expired baskets', everyMs: 60_000, run: () => this.#expire() },
      { name: 'Clearing deleted data from the journal', everyMs: 20_000, run: () => journal.scrub() },
    ];
    this.#pollers = tasks.map((task) => this.#start(task));
  }

  /** What would stop the next basket, or leave searches without answers. */
  get problem(): string | undefined {
    return this.#problems.values().next().value;
  }

  async keepTime(): Promise<void> {
    const { journal, retention } = this.#parts;
    if (journal.clock.hasBeenChecked) await journal.keepTime(retention.timeSeen);
  }

  /** Starts nothing more, and resolves when what is under way has ended. */
  async stop(): Promise<void> {
    await Promise.all(this.#pollers.map((poller) => poller.stop()));
  }

  /** A failure is logged once while it lasts. */
  #start({ name, everyMs, run }: BackgroundTask): Poller {
    let problem: string | undefined;
    const poller: Poller = new Poller(async () => {
      try {
        await run();
        problem = undefined;
        return everyMs;
      } catch (error) {
        const { message } = error as Error;
        if (message !== problem && !poller.isStopped)
          this.#parts.log.warn(`${name} failed, and will be tried again: ${message}`);
        problem = message;
        return RETRY_MS;
      }
    });
    return poller;
  }

  /** A cluster that refuses this task would refuse a basket too, so that is reported before one comes. */
  #essential(task: BackgroundTask): BackgroundTask {
    const run = async (): Promise<void> => {
      try {
        await task.run();
        this.#problems.delete(task.name);
      } catch (error) {
        if (error instanceof ClusterResponseError || error instanceof StoreFailedError)
          this.#problems.set(task.name, `${task.name} failed: ${error.message}`);
        throw error;
      }
    };
    return { ...task, run };
  }

  async #install(): Promise<void> {
    const { rest, layout, documents } = this.#parts;
    for (const spec of layout.specs) await installTemplate(rest, spec);
    await documents?.install();
  }

  async #checkTemplates(): Promise<void> {
    const { rest, settings, layout, documents, log } = this.#parts;
    const templates = await readTemplates(rest);
    const specs = [
      ...layout.specs,
      productsSpec(settings.indexPrefix),
      ...(documents ? [documentsSpec(await documents.index())] : []),
    ];
    for (const { problem, cure } of specs.flatMap((spec) => overriddenTemplates(templates, spec))) {
      if (!this.#templateWarnings.has(problem)) log.warn(`${problem} ${cure}`);
      this.#templateWarnings.add(problem);
    }
  }

  async #checkShards(): Promise<void> {
    const { rest, settings, log } = this.#parts;
    if (settings.layout !== 'items' || performance.now() - this.#warnedOfShards < SHARD_WARNING_INTERVAL_MS)
      return;
    for (const { problem, cure } of await checkShardRoom(rest)) {
      log.warn(`${problem} ${cure}`);
      this.#warnedOfShards = performance.now();
    }
  }

  async #expire(): Promise<void> {
    const { settings, journal, clockCheck, retention, layout } = this.#parts;
    if (settings.retentionDays === undefined) return;
    if (!journal.clock.isChecked) await clockCheck.run();
    const cutoff = retention.removesBefore;
    if (cutoff === undefined || cutoff === this.#expiredTo) return;
    const setAside = await expireSetAside(journal, cutoff);
    if (setAside > 0) retention.logRemoval(counted(setAside, 'set-aside basket'), cutoff);
    await layout.expire(cutoff, (what) => retention.logRemoval(what, cutoff));
    this.#expiredTo = cutoff;
  }
}
