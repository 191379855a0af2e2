import { asOfIn, type Change, isProductChange } from '../../../journal/change.ts';
import type { Entry, Journal } from '../../../journal/journal.ts';
import { keepingItems } from '../layout/layout.ts';
import { idOf } from './change-writer.ts';

/** Makes the deletes in the changes that were set aside before them, so that sending those again undoes none. */
export async function eraseSetAside(journal: Journal, entries: readonly Entry[]): Promise<void> {
  const deletes = new Map(entries.map((entry) => [`${entry.change.kind} ${idOf(entry)}`, entry]));
  await reviseSetAside(journal, ({ seq, change }) => {
    const isDeleted = (kind: Change['kind'], id: string): boolean => {
      const entry = deletes.get(`${kind} ${id}`);
      if (entry === undefined || entry.seq < seq) return false;
      return (asOfIn(entry.change) ?? Number.POSITIVE_INFINITY) >= (asOfIn(change) ?? 0);
    };
    if (isProductChange(change) && change.kind !== 'delete-product')
      return isDeleted('delete-product', change.id) || isDeleted('delete-item', change.id)
        ? undefined
        : change;
    if (change.kind !== 'put') return change;
    if (isDeleted('delete-basket', change.basket.id)) return undefined;
    const basket = keepingItems(change.basket, (id) => !isDeleted('delete-item', id));
    return basket?.items.length === change.basket.items.length ? change : basket && { ...change, basket };
  });
}

/** Returns how many baskets that removed. */
export function expireSetAside(journal: Journal, cutoff: number): Promise<number> {
  return reviseSetAside(journal, ({ change }) =>
    change.kind === 'put' && change.basket.date < cutoff ? undefined : change,
  );
}

async function reviseSetAside(
  journal: Journal,
  revised: (entry: Entry) => Change | undefined,
): Promise<number> {
  if (journal.setAsideSize === 0) return 0;
  const remove: number[] = [];
  const rewrite = new Map<number, Change>();
  for await (const entry of journal.setAsideEntries()) {
    const change = revised(entry);
    if (change === undefined) remove.push(entry.seq);
    else if (change !== entry.change) rewrite.set(entry.seq, change);
  }
  if (remove.length + rewrite.size > 0) await journal.revise({ remove, rewrite, erases: true });
  return remove.length;
}
