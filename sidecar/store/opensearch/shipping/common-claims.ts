// The notes of claims that sidecars of release 0.3.0 keep for all WooCommerce shops in common.
import type { Claim } from '../../../journal/change.ts';
import { digest } from '../../../text/digest.ts';
import type { ClaimHistory } from '../../claims.ts';
import { commonHistoryAfter, commonIdOf } from '../../shop-claims.ts';
import type { NoteId, SharedNotes } from '../notes.ts';

interface CommonHistories {
  /** Each claim's common history, as it is after that claim. */
  readonly after: ReadonlyMap<Claim, ClaimHistory | undefined>;
  /** Call it once the shop's own histories are written, or another sidecar could take a restored state for a deleted one. */
  save(): Promise<void>;
}

export async function readCommonHistories(
  notes: SharedNotes,
  claims: readonly Claim[],
  of: Claim['of'],
): Promise<CommonHistories> {
  const byNote = new Map<NoteId, Claim[]>();
  for (const claim of claims) {
    const commonId = commonIdOf(claim);
    if (commonId === undefined) continue;
    const id = `claim:${digest(commonId)}` as const;
    byNote.set(id, [...(byNote.get(id) ?? []), claim]);
  }
  const after = new Map<Claim, ClaimHistory | undefined>();
  const next = (id: NoteId, text: string | undefined): string | undefined => {
    let history: ClaimHistory | undefined = text === undefined ? undefined : JSON.parse(text);
    for (const claim of byNote.get(id) as Claim[]) {
      history = commonHistoryAfter(history, claim);
      after.set(claim, history);
    }
    return history && JSON.stringify(history);
  };
  const ids = [...byNote.keys()];
  const texts = ids.length === 0 ? [] : await notes.read(ids);
  const changed = ids.filter((id, at) => next(id, texts[at]) !== texts[at]);
  return {
    after,
    async save() {
      if (changed.length === 0) return;
      await (of === 'baskets' ? notes.updateExpiring(changed, next) : notes.updateLasting(changed, next));
    },
  };
}
