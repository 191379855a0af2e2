// The documents of the `items` layout. Of our baskets only the main documents are read, as each holds its whole basket.
// Other programs' documents are read one by one, and so are ours where a search sees only some of a basket's documents.

import { type PropertyValue, valuesOf } from '../../../basket/basket.ts';
import type { Settings } from '../../../settings/table.ts';
import { MirrorUnfitError } from '../follow/errors.ts';
import type { ShardState } from '../follow/shard-list.ts';
import type { IndexContents, Projection } from '../follow/shard-reader.ts';
import { isExact } from '../indices/mapping.ts';
import type { Mapping } from '../indices/spec.ts';
import { IS_FOREIGN } from '../items/counting.ts';
import { textsOf } from '../items/foreign.ts';
import { IS_MAIN } from '../layout/read-baskets.ts';
import { any } from '../requests/clauses.ts';
import type { Hit, Json } from '../requests/rest.ts';
import { BasketContents, type MainSource } from './basket-contents.ts';
import type { BasketTable } from './basket-table.ts';
import { type Line, LineAssembler, SHARE } from './line-assembler.ts';

type Source =
  (Json & MainSource & { readonly relateit?: { readonly terms?: readonly string[] } }) | undefined;
type Keys = Pick<Settings, 'idKey' | 'dateKey' | 'relatedWithKey'>;

/** The handle of a document that counts for nothing. Those of main documents are above it, and those of lines below. */
const NOTHING = 0;

export class LineContents implements IndexContents<Source> {
  readonly wanted: Json;
  projection: Projection;
  readonly #keys: Keys;
  readonly #mainOnly: boolean;
  readonly #mains: BasketContents;
  readonly #lines: LineAssembler;
  /** A search matches these by their indexed text, which the source may lack, or hold as a number. */
  readonly #keywords: string[];
  /**
   * Each asks for more than the one before, and costs more: our main documents, any line, and lines with their
   * keywords.
   */
  readonly #projections: readonly [Projection, Projection, Projection];
  /** For a document with several ids, by the handle of its first line: the handles of the others. */
  readonly #moreLines = new Map<number, number[]>();

  constructor(baskets: BasketTable, { index, narrowed }: ShardState, mapping: Mapping, keys: Keys) {
    this.#keys = keys;
    this.#mainOnly = !narrowed;
    this.#mains = new BasketContents(baskets, index);
    this.#lines = new LineAssembler(baskets);
    this.wanted = narrowed ? { match_all: {} } : any(IS_MAIN, IS_FOREIGN);
    const keywords = Object.entries(mapping.properties ?? {}).filter(([, field]) => isExact(field));
    this.#keywords = keywords.flatMap(([name, field]) => (field.doc_values === false ? [] : [name]));
    const fields = ['relateit.basket', keys.idKey, { field: keys.dateKey, format: 'epoch_millis' }];
    this.#projections = [
      { ...this.#mains.projection, docvalue_fields: ['relateit.basket'] },
      { docvalue_fields: fields },
      { docvalue_fields: [...fields, ...this.#keywords.filter((key) => key !== keys.idKey)] },
    ];
    const wholeSource = Object.keys(mapping._source ?? {}).length === 0;
    const lost = keywords.find(([name]) => !wholeSource && !this.#keywords.includes(name));
    if (lost)
      throw new MirrorUnfitError(`${index} keeps only part of _source, and ${lost[0]} has no doc values.`);
    this.projection = this.#projections[wholeSource ? Number(narrowed) : 2] as Projection;
  }

  get byteSize(): number {
    return this.#lines.byteSize;
  }

  widenFor(hits: readonly Hit<Source>[], readWith: Projection): boolean {
    const [forMain, forLines, withKeywords] = this.#projections;
    const foreign = readWith === withKeywords ? [] : hits.filter((hit) => !isOurs(hit));
    // As JavaScript numbers, 1.50 and 12345678901234567890 would lose digits.
    const hasNumber = ({ _source }: Hit<Source>): boolean =>
      this.#keywords.some((key) => listOf(_source?.[key]).some((one) => typeof one === 'number'));
    if (readWith === forMain ? foreign.length === 0 : !foreign.some(hasNumber)) return false;
    if (this.projection === readWith) this.projection = readWith === forMain ? forLines : withKeywords;
    return true;
  }

  sizeOf(hit: Hit<Source>): number {
    return this.#mains.sizeOf(hit) + 12 * this.#valuesIn(hit, this.#keys.relatedWithKey).length;
  }

  add(hit: Hit<Source>): number {
    if (this.#mainOnly && isOurs(hit)) return this.#mains.add(hit);
    const [first, ...more] = this.#linesIn(hit).map((line) => this.#lines.add(line));
    if (first === undefined) return NOTHING;
    if (more.length > 0) this.#moreLines.set(first, more);
    return -1 - first;
  }

  remove(handle: number): void {
    if (handle > NOTHING) this.#mains.remove(handle);
    if (handle >= NOTHING) return;
    const first = -1 - handle;
    for (const line of [first, ...(this.#moreLines.get(first) ?? [])]) this.#lines.remove(line);
    this.#moreLines.delete(first);
  }

  flush(): void {
    this.#lines.flush();
  }

  #valuesIn({ fields, _source }: Hit<Source>, key: string): readonly unknown[] {
    if (fields && Object.hasOwn(fields, key)) return fields[key] as readonly unknown[];
    return _source && Object.hasOwn(_source, key) ? listOf(_source[key]) : [];
  }

  #linesIn(hit: Hit<Source>): Line[] {
    const { idKey, dateKey, relatedWithKey } = this.#keys;
    const { fields = {}, _source = {} } = hit;
    const properties = new Map<string, PropertyValue>();
    for (const key of Object.keys({ ..._source, ...fields })) {
      if (key === idKey || key === dateKey || key === relatedWithKey || key === 'relateit.basket') continue;
      addValues(properties, key, textsOf(this.#valuesIn(hit, key)));
    }
    let share: Line['share'] = SHARE.part;
    if (isOurs(hit)) {
      share = this.#mains.contentOf(hit) === undefined ? SHARE.none : SHARE.whole;
      // A property whose key can't be a field of its own is only among the terms.
      for (const [key, value] of _source.relateit?.terms?.flatMap(readTerm) ?? [])
        addValues(properties, key, [value]);
    }
    const others = textsOf(this.#valuesIn(hit, relatedWithKey));
    const date = Math.floor(Number(fields[dateKey]?.[0]));
    return textsOf(fields[idKey]).map((item, at) => ({
      item,
      others,
      date,
      properties,
      share: at === 0 ? share : SHARE.none,
    }));
  }
}

/** By its indexed fields, as a search decides it: a copy in an index that does not map them is not ours. */
function isOurs({ fields }: Hit<Source>): boolean {
  return fields?.['relateit.basket'] !== undefined;
}

function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [value];
}

function addValues(properties: Map<string, PropertyValue>, key: string, values: readonly string[]): void {
  const all = [...new Set([...valuesOf(properties.get(key) ?? []), ...values])];
  if (all.length > 0) properties.set(key, all.length === 1 ? (all[0] as string) : all);
}

/** The key and value of a `propertyTerm`, unless it is a digest. */
function readTerm(term: string): [key: string, value: string][] {
  const [, key, value] = /^((?:[^\\=]|\\.)*)=(.*)$/s.exec(term) ?? [];
  return key === undefined ? [] : [[key.replace(/\\(.)/gs, '$1'), value as string]];
}
