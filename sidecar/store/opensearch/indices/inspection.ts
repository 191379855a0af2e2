import { keyOf } from '../../../settings/table.ts';
import { ClusterSetupError } from '../requests/errors.ts';
import type { Rest } from '../requests/rest.ts';
import { checkMapping, isExact, readMappings, unfit } from './mapping.ts';
import type { IndexSpec, Mapping } from './spec.ts';

export function emptyAlias(alias: string, spec: IndexSpec): ClusterSetupError {
  return new ClusterSetupError(
    `The alias ${alias} (${keyOf('indexAlias')}) points at no index.`,
    `Add indices to it with POST /_aliases, or unset it to search ${spec.pattern}.`,
  );
}

/** @throws ClusterSetupError when a search of the index would give wrong answers */
export function checkSearchable(index: string, mapping: Mapping, spec: IndexSpec): void {
  const lacking = checkMapping(index, mapping, spec).filter((field) => field !== 'relateit');
  // A dynamic index maps a field with its first value, so there a missing one hides nothing.
  if (lacking.length > 0 && String(mapping.dynamic) === 'false')
    throw unfit(index, `does not map ${lacking[0]}`, spec);
}

/** What the mappings of the searched indices allow. Some faults give no error, only wrong counts. */
export class Inspection {
  /** The top-level fields that are exact keywords wherever they are mapped. */
  keywords: ReadonlySet<string> = new Set();
  /** For those that have an `ignore_above`, its lowest value. */
  ignoreAbove: ReadonlyMap<string, number> = new Map();
  /** What the last finished look found wrong. A cluster that can't be reached leaves it as it was. */
  fault: Error | undefined;
  readonly #rest: Rest;
  #fit = false;
  #underWay: Promise<void> | undefined;

  constructor(rest: Rest) {
    this.#rest = rest;
  }

  /** Whether the last look found all well. */
  get fit(): boolean {
    return this.#fit;
  }

  /** @throws StoreFailedError with what to mend */
  look(target: string, spec: IndexSpec): Promise<void> {
    this.#underWay ??= this.#look(target, spec).finally(() => {
      this.#underWay = undefined;
    });
    return this.#underWay;
  }

  async #look(target: string, spec: IndexSpec): Promise<void> {
    const mappings = await readMappings(this.#rest, target);
    try {
      this.#judge(mappings, target, spec);
      this.fault = undefined;
    } catch (error) {
      this.fault = error as Error;
      throw error;
    }
  }

  #judge(mappings: ReadonlyMap<string, Mapping>, target: string, spec: IndexSpec): void {
    this.#fit = false;
    if (mappings.size === 0 && target !== spec.pattern) throw emptyAlias(target, spec);
    const exact = new Map<string, boolean>();
    const ignoreAbove = new Map<string, number>();
    for (const [index, mapping] of mappings) {
      checkSearchable(index, mapping, spec);
      for (const [name, field] of Object.entries(mapping.properties ?? {})) {
        exact.set(name, isExact(field) && exact.get(name) !== false);
        const limit = field.ignore_above;
        if (limit !== undefined) ignoreAbove.set(name, Math.min(limit, ignoreAbove.get(name) ?? limit));
      }
    }
    this.ignoreAbove = ignoreAbove;
    this.keywords = new Set([...exact].flatMap(([name, is]) => (is ? [name] : [])));
    this.#fit = true;
  }
}
