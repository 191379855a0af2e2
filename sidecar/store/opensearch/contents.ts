// All that a cluster keeps for a shop, and what it has refused of this sidecar's changes, for a backup.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Change } from '../../journal/change.ts';
import type { Journal } from '../../journal/journal.ts';
import { counted } from '../../text/counted.ts';
import { StoreFailedError } from '../errors.ts';
import type { ItemDocuments } from './documents/item-documents.ts';
import type { RecordFollower } from './follow/record-follower.ts';
import type { Layout } from './layout/layout.ts';
import { recordIn } from './records/kinds.ts';
import { productIn } from './records/product-document.ts';
import type { RecordDocument, RecordIndex } from './records/table.ts';
import { isForbidden } from './requests/errors.ts';
import type { Rest } from './requests/rest.ts';
import type { Relay } from './shipping/relay.ts';

export interface ContentsParts {
  readonly journal: Journal;
  readonly relays: readonly Relay[];
  readonly rest: Rest;
  readonly layout: Layout;
  readonly documents: ItemDocuments | undefined;
  readonly follower: RecordFollower;
}

/** How long shipping may fail before a backup gives up. */
const PATIENCE_MS = 5000;

export async function* clusterContents(parts: ContentsParts): AsyncIterable<Change> {
  const { journal, rest, layout, documents } = parts;
  await shipped(parts);
  // Those changes may have had effects, which came into the journal behind them.
  await shipped(parts);

  for (const index of ['inMemory', 'byKey'] as const) {
    for await (const [id, document] of scan(parts, index)) {
      const record = recordIn(index, id, document);
      if (record !== undefined) yield record;
    }
  }
  // What the cluster has taken overrules a write that it has refused, but a refused delete still holds.
  const deletes: Change[] = [];
  for await (const { change } of journal.setAsideEntries()) {
    if (change.kind.startsWith('delete-')) deletes.push(change);
    else yield change;
  }
  for await (const [, document] of scan(parts, 'inMemory')) {
    const { id, ...members } = productIn(document) ?? {};
    if (id !== undefined) yield { kind: 'put-product', id, members };
  }
  await rest.refresh(layout.everywhere);
  for await (const basket of layout.everyBasket()) yield { kind: 'put', basket };
  for await (const [id, document] of documents?.all() ?? []) yield { kind: 'document', id, document };
  yield* deletes;
}

/** Resolves once all that has been accepted so far has left the journal. */
async function shipped({ journal, relays }: ContentsParts): Promise<void> {
  const { lastSeq } = journal;
  for (let wellAt = performance.now(); ; await sleep(50)) {
    const [oldest] = await journal.read({ after: 0, count: 1, bytes: 1 });
    if (oldest === undefined || oldest.seq > lastSeq) return;
    const failure = relays.map((relay) => relay.retries.failure).find(Boolean);
    if (failure === undefined) wellAt = performance.now();
    else if (performance.now() - wellAt > PATIENCE_MS)
      throw new StoreFailedError(
        `The cluster still lacks ${counted(journal.size, 'accepted change')}, so a backup would too. ${failure}`,
      );
  }
}

async function* scan(
  { layout, follower }: ContentsParts,
  index: RecordIndex,
): AsyncIterable<[string, RecordDocument]> {
  try {
    yield* layout.records.scan(index);
  } catch (error) {
    // A role from before there were products must go on working.
    const isOldRole =
      index === 'inMemory' && isForbidden(error as Error) && (await follower.held()).catalogue.size === 0;
    if (!isOldRole) throw error;
  }
}
