// Ships products in a lane of their own, so that a fault of their index holds up no basket. One batch goes at a time.
import { setTimeout as sleep } from 'node:timers/promises';
import { PRODUCT_KINDS } from '../../../journal/change.ts';
import { StoreFailedError } from '../../errors.ts';
import type { CatalogueFollower } from '../follow/held-records.ts';
import type { ProductWriter } from './product-writer.ts';
import { Lane, type LaneParts } from './relay.ts';
import { eraseSetAside } from './set-aside.ts';

interface ProductShipperParts extends LaneParts {
  readonly writer: ProductWriter;
  readonly follower: CatalogueFollower;
}

/** A refresh is dear, so the next batch waits this many times as long as the last took, up to the limit. */
const REST = 3;
const MAX_REST_MS = 500;

export function productLane(parts: ProductShipperParts): Lane {
  const { journal, writer, follower } = parts;
  const lane: Lane = new Lane(parts, PRODUCT_KINDS, async (entries) => {
    const began = performance.now();
    const { rejected, deleted } = await lane.retries.run(() => writer.write(entries).catch(asProductFailure));
    if (deleted) await lane.retries.run(() => eraseSetAside(journal, entries));
    // Once nothing is pending, all that this sidecar accepted is in force on it. A backlog is not slowed for that.
    const hasBacklog = await lane.hasBacklog(entries);
    if (!hasBacklog) {
      await lane.retries.run(() => writer.refresh().catch(asProductFailure));
      await follower.lookNow();
    }
    await lane.retire(entries, rejected, deleted);
    if (hasBacklog) return;
    await sleep(Math.min(REST * (performance.now() - began), MAX_REST_MS), undefined, {
      signal: lane.signal,
    });
  });
  return lane;
}

/** The cluster's own message need not name an index, and an operator would take it to be about baskets. */
function asProductFailure(error: Error): never {
  throw new StoreFailedError(`The products can't be shipped: ${error.message}`);
}
