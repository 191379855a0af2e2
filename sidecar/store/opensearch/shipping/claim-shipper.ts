// Ships claims, in a lane of their own. Each history is a shared note, so of two sidecars that take an order and its
// delete, the second to reach the note sees both. What lapses goes into the journal, for the other lanes to ship.
import type { Logger } from 'pino';
import type { Change, Claim } from '../../../journal/change.ts';
import type { Journal } from '../../../journal/journal.ts';
import type { Settings } from '../../../settings/table.ts';
import { digest } from '../../../text/digest.ts';
import { type ClaimHistory, lapsedIn } from '../../claims.ts';
import { ownHistoryAfter } from '../../shop-claims.ts';
import type { NoteId, SharedNotes } from '../notes.ts';
import { readCommonHistories } from './common-claims.ts';
import { Lane } from './lane.ts';

interface ClaimShipperParts {
  readonly settings: Settings;
  readonly log: Logger;
  readonly journal: Journal;
  readonly notes: SharedNotes;
  write(changes: readonly Change[]): Promise<void>;
}

export class ClaimShipper {
  readonly lane: Lane;
  readonly #parts: ClaimShipperParts;
  readonly #running: Promise<void>;

  constructor(parts: ClaimShipperParts) {
    this.#parts = parts;
    this.lane = new Lane(parts.journal, ['claim'], parts.settings.batchSize, parts.log);
    this.#running = this.#run().catch(this.lane.unlessStopped);
  }

  /** Starts nothing more, and resolves when what is under way has ended. The rest stays in the journal. */
  async stop(): Promise<void> {
    this.lane.stop();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { lane } = this;
    for (let cursor = 0; !lane.signal.aborted; ) {
      const entries = await lane.next(cursor);
      if (entries.length === 0) continue;
      const claims = entries.map(({ change }) => change as Claim);
      for (const of of ['baskets', 'products'] as const)
        await lane.retries.run(() => this.#settle(claims, of));
      await lane.retire(entries, new Map(), false);
      cursor = entries.at(-1)?.seq as number;
    }
  }

  async #settle(claims: readonly Claim[], of: Claim['of']): Promise<void> {
    const { notes, write } = this.#parts;
    const byNote = new Map<NoteId, Claim[]>();
    for (const claim of claims.filter((one) => one.of === of)) {
      const id = `claim:${digest(claim.id)}` as const;
      byNote.set(id, [...(byNote.get(id) ?? []), claim]);
    }
    if (byNote.size === 0) return;
    const common = await readCommonHistories(notes, [...byNote.values()].flat(), of);
    const after = (history: ClaimHistory | undefined, claim: Claim): ClaimHistory =>
      ownHistoryAfter(history, claim, common.after.get(claim));
    const lapsed = new Map<NoteId, Change[]>();
    const next = (id: NoteId, text: string | undefined): string => {
      const before: ClaimHistory | undefined = text === undefined ? undefined : JSON.parse(text);
      const history = (byNote.get(id) as Claim[]).reduce(after, before) as ClaimHistory;
      lapsed.set(id, lapsedIn(history, of));
      return JSON.stringify(history);
    };
    // An order's note may expire with its basket, but a product lasts.
    const ids = [...byNote.keys()];
    await (of === 'baskets' ? notes.updateExpiring(ids, next) : notes.updateLasting(ids, next));
    await common.save();
    const changes = [...lapsed.values()].flat();
    if (changes.length > 0) await write(changes);
  }
}
