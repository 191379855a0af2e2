// The embedded store's record table. Records lie in the journal's file and not in memory: the commit of a change also
// reads those that it needs. A new value stays here until the compactor has saved it, in its order among the rows.
import type { Change, RecordChange } from '../../journal/change.ts';
import type { Journal, StoredRecords } from '../../journal/journal.ts';
import { recordKindNamed, recordUpdates } from '../../records/kinds.ts';
import { qualifiedKey, type RecordKind } from '../../records/record.ts';
import type { JournalCompactor, RecordWrite } from './compactor.ts';

export class EmbeddedRecords {
  /** What the journal had of the records that the changes being applied need. */
  stored: StoredRecords = new Map();
  readonly #journal: Journal;
  readonly #compactor: JournalCompactor;
  readonly #unsaved = new Map<string, RecordWrite>();
  /** The records of the kinds that are held in memory, from when they are first read. */
  readonly #held = new Map<string, unknown>();
  /** By the sequence number of a change, its effects. Its row stays until those are on disk, so a crash loses none. */
  readonly #unsettled = new Map<number, Change[]>();

  constructor(journal: Journal, compactor: JournalCompactor) {
    this.#journal = journal;
    this.#compactor = compactor;
  }

  get areSettled(): boolean {
    return this.#unsettled.size === 0;
  }

  get<Value>(kind: RecordKind<Value>, key: string): Value | undefined {
    const json = this.#jsonOf(qualifiedKey(kind.name, key));
    return json === undefined ? undefined : JSON.parse(json);
  }

  /** For a reader. `get` is for a change that is being applied. */
  async read<Value>(kind: RecordKind<Value>, key: string): Promise<Value | undefined> {
    const row = qualifiedKey(kind.name, key);
    if (this.#held.has(row)) return this.#held.get(row) as Value;
    const stored = await this.#journal.records([row]);
    const json = this.#jsonOf(row, stored);
    const value = json === undefined ? undefined : JSON.parse(json);
    if (kind.inMemory && value !== undefined) this.#held.set(row, value);
    return value;
  }

  /** Returns what the compactor must save, unless nothing has changed. */
  set<Value>(kind: RecordKind<Value>, key: string, value: Value | undefined): RecordWrite | undefined {
    const [row, json] = [qualifiedKey(kind.name, key), JSON.stringify(value)];
    return value === undefined || json === this.#jsonOf(row) ? undefined : this.#write(row, json);
  }

  /** For a change that concerns only records. */
  apply(change: Change, seq: number): void {
    const effects: Change[] = [];
    for (const { kind, key, next, effectsOf } of recordUpdates(change)) {
      const value = next(this.get(kind, key));
      this.#compactor.noteStep({ record: this.set(kind, key, value) });
      if (value !== undefined && effectsOf) effects.push(...effectsOf(value));
    }
    if (effects.length > 0) this.#unsettled.set(seq, effects);
    else this.#compactor.noteSpentRow(seq, false);
  }

  /** Writes the effects. If that fails, the next call tries again. */
  async settle(write: (changes: readonly Change[]) => Promise<void>): Promise<void> {
    const taken = [...this.#unsettled];
    if (taken.length === 0) return;
    this.#unsettled.clear();
    try {
      await write(taken.flatMap(([, effects]) => effects));
    } catch (error) {
      for (const [seq, effects] of taken) this.#unsettled.set(seq, effects);
      throw error;
    }
    for (const [seq] of taken) this.#compactor.noteSpentRow(seq, false);
  }

  /** Every record, as it was at the call or later. */
  async *all(): AsyncIterable<RecordChange> {
    const unsaved = new Map(this.#unsaved);
    for await (const [row, json] of this.#journal.keptRecords())
      if (!unsaved.has(row)) yield changeOf(row, json);
    for (const [row, { json }] of unsaved) if (json !== undefined) yield changeOf(row, json);
  }

  /** Forgets the saved records from before the cutoff. The compactor must not run meanwhile. */
  async expire(cutoff: number): Promise<void> {
    for await (const [row, json] of this.#journal.keptRecords()) {
      const { of, value } = changeOf(row, json);
      const date = recordKindNamed(of)?.dateOf?.(value) ?? cutoff;
      if (date < cutoff && !this.#unsaved.has(row))
        this.#compactor.noteStep({ record: this.#write(row, undefined) });
    }
  }

  #jsonOf(row: string, stored = this.stored): string | undefined {
    const unsaved = this.#unsaved.get(row);
    return unsaved ? unsaved.json : stored.get(row);
  }

  #write(row: string, json: string | undefined): RecordWrite {
    const onSaved = (): void => void (this.#unsaved.get(row) === write && this.#unsaved.delete(row));
    const write = { row, json, onSaved };
    this.#unsaved.set(row, write);
    this.#held.delete(row);
    return write;
  }
}

function changeOf(row: string, json: string): RecordChange {
  const [of = '', id = ''] = row.split(':');
  return { kind: 'record', of, id, value: JSON.parse(json) };
}
