// The notes of claims that sidecars of release 0.3.0 keep for all WooCommerce shops in common.
import type { Claim } from '../../../journal/change.ts';
import { digest } from '../../../text/digest.ts';
import type { ClaimHistory } from '../../claims.ts';
import { commonHistoryAfter, commonIdOf } from '../../shop-claims.ts';
import type { NoteId, SharedNotes } from '../notes.ts';

/** Adds to them what those sidecars need of these claims, and gives each claim's common history. */
export async function updateCommonHistories(
  notes: SharedNotes,
  claims: readonly Claim[],
  of: Claim['of'],
): Promise<Map<Claim, ClaimHistory | undefined>> {
  const byNote = new Map<NoteId, Claim[]>();
  for (const claim of claims) {
    const commonId = commonIdOf(claim);
    if (commonId === undefined) continue;
    const id = `claim:${digest(commonId)}` as const;
    byNote.set(id, [...(byNote.get(id) ?? []), claim]);
  }
  const histories = new Map<Claim, ClaimHistory | undefined>();
  const next = (id: NoteId, text: string | undefined): string | undefined => {
    let history: ClaimHistory | undefined = text === undefined ? undefined : JSON.parse(text);
    for (const claim of byNote.get(id) as Claim[]) {
      history = commonHistoryAfter(history, claim);
      histories.set(claim, history);
    }
    return history && JSON.stringify(history);
  };
  const ids = [...byNote.keys()];
  if (ids.length > 0)
    await (of === 'baskets' ? notes.updateExpiring(ids, next) : notes.updateLasting(ids, next));
  return histories;
}
