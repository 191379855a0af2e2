import { setImmediate } from 'node:timers/promises';
import type { FileRecord, OrderFile } from './file.ts';

/** What a bulk load of baskets or products answers. Lines count from 1 within the request. */
export interface Receipt {
  readonly accepted: number;
  readonly refused: readonly { line: number; message: string }[];
  readonly warnings: readonly { line: number; message: string; count: number }[];
}

/** Under the megabyte at which proxies commonly refuse a body. */
export const BATCH_LENGTH = 256 * 1024;
export const BATCH_RECORDS = 1000;
const IN_FLIGHT = 2;

/**
 * Sends a file's baskets or products, and adds the sidecar's refusals and warnings to the file's report.
 * @param post delivers NDJSON, trying again for as long as that makes sense
 * @param onAccepted told how many more records are safely with the sidecar
 */
export async function sendRecords(
  records: Iterable<FileRecord>,
  file: Pick<OrderFile, 'report' | 'ordered'>,
  post: (ndjson: string) => Promise<Receipt>,
  onAccepted: (count: number) => void,
): Promise<void> {
  const deliver = async (batch: readonly FileRecord[]): Promise<void> => {
    const { accepted, refused, warnings } = await post(`${batch.map(({ text }) => text).join('\n')}\n`);
    for (const { line, message } of refused) file.report.refused.add(message, batch[line - 1]?.line);
    const unnamed = batch.length - accepted - refused.length;
    if (unnamed > 0) file.report.refused.add('refused by the sidecar', batch[0]?.line, 'or below', unnamed);
    for (const { line, message, count } of warnings)
      file.report.notes.add(message, batch[line - 1]?.line, undefined, count);
    onAccepted(accepted);
  };

  // Requests that are under way together may arrive in either order.
  const inFlight = file.ordered ? 1 : IN_FLIGHT;
  const flights: Promise<void>[] = [];
  for (const batch of batchesOf(records)) {
    if (flights.length === inFlight) await flights.shift();
    const flight = deliver(batch);
    // A failure is thrown when this request is awaited, and must not count as unhandled until then.
    flight.catch(() => {});
    flights.push(flight);
    // Building the next batch blocks the event loop, so let this request go out first.
    await setImmediate();
  }
  await Promise.all(flights);
}

function* batchesOf(records: Iterable<FileRecord>): Iterable<FileRecord[]> {
  let batch: FileRecord[] = [];
  let length = 0;
  for (const record of records) {
    length += record.text.length;
    if (batch.push(record) < BATCH_RECORDS && length < BATCH_LENGTH) continue;
    yield batch;
    [batch, length] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}
