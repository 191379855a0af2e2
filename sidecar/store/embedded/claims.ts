// The embedded store's claims. What lapses is written as changes of its own, and a claim's row stays in the journal
// until those are on disk, so that a start after a crash finds it unsettled again.
import type { Change, Claim } from '../../journal/change.ts';
import { type ClaimHistory, lapsedIn } from '../claims.ts';
import { commonIdOf, ownHistoryAfter } from '../shop-claims.ts';
import type { JournalCompactor } from './compactor.ts';
import { WatermarkTable } from './watermarks.ts';

export class EmbeddedClaims {
  readonly #histories = {
    baskets: new WatermarkTable<ClaimHistory>('basket-claim'),
    products: new WatermarkTable<ClaimHistory>('product-claim'),
  };
  readonly #compactor: JournalCompactor;
  /** By the sequence number of a claim, what it has made lapse. */
  readonly #unsettled = new Map<number, Change[]>();

  constructor(compactor: JournalCompactor) {
    this.#compactor = compactor;
  }

  get areSettled(): boolean {
    return this.#unsettled.size === 0;
  }

  restore(key: string, json: string): void {
    for (const table of Object.values(this.#histories)) table.restore(key, json);
  }

  apply(claim: Claim, seq: number): void {
    const table = this.#histories[claim.of];
    const commonId = commonIdOf(claim);
    const history = ownHistoryAfter(table.get(claim.id), claim, commonId ? table.get(commonId) : undefined);
    const watermark = table.set(claim.id, history);
    const lapsed = lapsedIn(history, claim.of);
    if (lapsed.length > 0) this.#unsettled.set(seq, lapsed);
    this.#compactor.noteStep({ watermark, remove: lapsed.length > 0 ? undefined : seq });
  }

  /** Writes what has lapsed. If that fails, the next call tries again. */
  async settle(write: (changes: readonly Change[]) => Promise<void>): Promise<void> {
    const taken = [...this.#unsettled];
    this.#unsettled.clear();
    try {
      await write(taken.flatMap(([, lapsed]) => lapsed));
    } catch (error) {
      for (const [seq, lapsed] of taken) this.#unsettled.set(seq, lapsed);
      throw error;
    }
    for (const [seq] of taken) this.#compactor.noteSpentRow(seq, false);
  }

  /** Forgets the orders whose last state is from before the cutoff. Their baskets have expired too. */
  expire(cutoff: number): void {
    const hasExpired = ([latest, claimed]: ClaimHistory): boolean =>
      claimed.length === 0 ? latest < cutoff : claimed.every(([, asOf]) => asOf < cutoff);
    for (const watermark of this.#histories.baskets.forget(hasExpired))
      this.#compactor.noteStep({ watermark });
  }
}
