import { keyOf } from '../../../settings/table.ts';
import { StoreFailedError } from '../../errors.ts';
import type { Rest } from '../rest.ts';
import { checkMapping, isExact, readMappings, unfit } from './mapping.ts';
import type { IndexSpec, Mapping } from './spec.ts';

/** What the mappings of the searched indices allow. Some faults give no error, only wrong counts. */
export class Inspection {
  /** The top-level fields that are exact keywords wherever they are mapped. */
  keywords: ReadonlySet<string> = new Set();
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
    if (mappings.size === 0 && target !== spec.pattern) {
      throw new StoreFailedError(
        `The alias ${target} (${keyOf('indexAlias')}) points at no index. Add indices to it with POST /_aliases, ` +
          `or unset it to search ${spec.pattern}.`,
      );
    }
    const exact = new Map<string, boolean>();
    for (const [index, mapping] of mappings) {
      const lacking = checkMapping(index, mapping, spec).filter((field) => field !== 'relateit');
      // A dynamic index maps a field with its first value, so there a missing one hides nothing.
      if (lacking.length > 0 && String(mapping.dynamic) === 'false')
        throw unfit(index, `does not map ${lacking[0]}`, spec);
      for (const [name, field] of Object.entries(mapping.properties ?? {})) {
        exact.set(name, isExact(field) && exact.get(name) !== false);
      }
    }
    this.keywords = new Set([...exact].flatMap(([name, is]) => (is ? [name] : [])));
    this.#fit = true;
  }
}
