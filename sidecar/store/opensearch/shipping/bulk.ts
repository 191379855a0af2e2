import { setTimeout as sleep } from 'node:timers/promises';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import { StoreFailedError, StoreUnreadableError } from '../../errors.ts';
import { type Cause, describe, PATIENT_MS, type Rest } from '../rest.ts';
import { BulkBody, type Operation } from './bulk-body.ts';

export interface BulkOutcome<Owner> {
  /** Those with an operation that lost to another version of its document. */
  readonly conflicts: Set<Owner>;
  /** Those with an operation that can never succeed, and why. */
  readonly refusals: Map<Owner, string>;
}

interface ItemReply {
  readonly status: number;
  readonly error?: Cause;
}

/** A request ends with the operation that takes it to this many bytes. */
export const BULK_LENGTH = 2 * 2 ** 20;

const BUSY_PAUSES_MS = [50, 200, 800, 2000];

/**
 * Sends the operations in order, building each request only when it is due.
 * @throws when time or an operator may cure the failure; then any of them may have been made
 */
export async function sendBulk<Owner>(
  rest: Rest,
  operations: Iterable<Operation<Owner>>,
): Promise<BulkOutcome<Owner>> {
  const outcome: BulkOutcome<Owner> = { conflicts: new Set(), refusals: new Map() };
  const request = new BulkBody<Owner>();
  for (const operation of operations) {
    request.add(operation);
    if (request.byteLength < BULK_LENGTH) continue;
    await send(rest, request, outcome);
    request.clear();
  }
  if (request.size > 0) await send(rest, request, outcome);
  return outcome;
}

async function send<Owner>(
  rest: Rest,
  request: BulkBody<Owner>,
  outcome: BulkOutcome<Owner>,
  attempt = 0,
): Promise<void> {
  const busy: Operation<Owner>[] = [];
  const pause = BUSY_PAUSES_MS[attempt];
  for (const [at, { status, error }] of (await post(rest, request)).entries()) {
    if (error === undefined) continue;
    if (status === 409) outcome.conflicts.add(request.owner(at));
    else if (isHopeless(status, error)) outcome.refusals.set(request.owner(at), withoutUsersText(error));
    else if ((status === 429 || status >= 500) && pause !== undefined) busy.push(request.operation(at));
    else throw new StoreFailedError(`The cluster did not take a document (${status}): ${describe(error)}`);
  }
  if (busy.length === 0) return;
  await sleep(pause);
  await send(rest, new BulkBody(busy), outcome, attempt + 1);
}

/** A request that is refused whole, for its size or for one bad operation, is halved until that one is alone. */
async function post(rest: Rest, request: BulkBody<unknown>): Promise<ItemReply[]> {
  try {
    const { items } = await rest.call<{ items?: Record<string, ItemReply>[] }>('POST', '/_bulk', {
      lines: request.bytes,
      query: { filter_path: 'items.*.status,items.*.error', timeout: '10s' },
      timeoutMs: PATIENT_MS,
    });
    if (items?.length !== request.size) throw new StoreUnreadableError('The reply to _bulk lacks items.');
    return items.map((item) => Object.values(item)[0] as ItemReply);
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    if (error.statusCode !== 413 && error.type !== 'action_request_validation_exception') throw error;
    if (request.size === 1)
      return [{ status: 413, error: { type: 'request_refused', reason: error.message } }];
    const [first, second] = request.halves();
    return [...(await post(rest, first)), ...(await post(rest, second))];
  }
}

/** Only a fault of the document itself. A 400 also comes for the shard limit, a closed index or a lost script. */
function isHopeless(status: number, error: Cause): boolean {
  if (status === 413) return true;
  if (status !== 400 || /resource_not_found|shards open|pipeline with id|write index/.test(describe(error)))
    return false;
  return /^(mapper_(parsing_)?|document_parsing_|strict_dynamic_mapping_|illegal_argument_)exception$/.test(
    error.type ?? '',
  );
}

/** The reason is kept on disk, where it must not outlive the delete of an item that it quotes. */
function withoutUsersText({ type, reason = '' }: Cause): string {
  return `${type}: ${reason.replace(/( in document with id |\. Preview of |The prefix of the first immense).*/s, '')}`;
}
