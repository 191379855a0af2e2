// Ships the changes of records, in a lane of their own. Their effects go into the journal, for the other lanes to ship.
import type { Change } from '../../../journal/change.ts';
import type { ClusterRecords } from '../records/kinds.ts';
import { Lane, type LaneParts } from './relay.ts';

interface RecordShipperParts extends LaneParts {
  readonly records: ClusterRecords;
  write(changes: readonly Change[]): Promise<void>;
}

export function recordLane(parts: RecordShipperParts): Lane {
  const lane: Lane = new Lane(parts, ['claim', 'record'], async (entries) => {
    const effects = await lane.retries.run(() => parts.records.apply(entries.map(({ change }) => change)));
    if (effects.length > 0) await lane.retries.run(() => parts.write(effects));
    await lane.retire(entries, new Map(), false);
  });
  return lane;
}
