import type { Change } from '../../../journal/change.ts';
import type { Entry, Journal } from '../../../journal/journal.ts';
import { keepingItems } from '../layout.ts';
import { idOf } from './change-writer.ts';

/** Makes the deletes in the baskets that were set aside before them, so that sending those again undoes none. */
export async function eraseSetAside(journal: Journal, deletes: readonly Entry[]): Promise<void> {
  const baskets = new Map(
    deletes.flatMap((entry) =>
      entry.change.kind === 'delete-basket' ? [[idOf(entry), entry.seq] as const] : [],
    ),
  );
  const items = new Map(
    deletes.flatMap((entry) =>
      entry.change.kind === 'delete-item' ? [[idOf(entry), entry.seq] as const] : [],
    ),
  );
  await reviseSetAside(journal, ({ seq, change }) => {
    if (change.kind !== 'put') return change;
    if ((baskets.get(change.basket.id) ?? 0) > seq) return undefined;
    const basket = keepingItems(change.basket, (id) => (items.get(id) ?? 0) < seq);
    return basket?.items.length === change.basket.items.length ? change : basket && { kind: 'put', basket };
  });
}

export function expireSetAside(journal: Journal, cutoff: number): Promise<void> {
  return reviseSetAside(journal, ({ change }) =>
    change.kind === 'put' && change.basket.date < cutoff ? undefined : change,
  );
}

async function reviseSetAside(
  journal: Journal,
  revised: (entry: Entry) => Change | undefined,
): Promise<void> {
  if (journal.setAsideSize === 0) return;
  const remove: number[] = [];
  const rewrite = new Map<number, Change>();
  for await (const entry of journal.setAsideEntries()) {
    const change = revised(entry);
    if (change === undefined) remove.push(entry.seq);
    else if (change !== entry.change) rewrite.set(entry.seq, change);
  }
  if (remove.length + rewrite.size > 0) await journal.revise({ remove, rewrite, erases: true });
}
