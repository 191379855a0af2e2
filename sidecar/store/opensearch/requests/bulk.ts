// Sends operations with `_bulk`, and sorts their failures into three kinds. A conflict is the caller's to resolve. A
// fault of the document itself is a rejection, which no retry would cure. Anything else throws, so that shipping waits.
import { setTimeout as sleep } from 'node:timers/promises';
import { ClusterResponseError } from '../../../cluster/errors.ts';
import { StoreFailedError, StoreUnreadableError } from '../../errors.ts';
import { BulkBody, type Operation } from './bulk-body.ts';
import { type Cause, describe, type Json, PATIENT, type Rest } from './rest.ts';

export interface BulkOutcome<Owner> {
  /** Those with an operation that lost to another version of its document. */
  readonly conflicts: Set<Owner>;
  /** Those with an operation that can never succeed, and why. */
  readonly rejected: Map<Owner, string>;
  /** If it was asked for, the part of its `_source` that each update returned. */
  readonly sources: Map<Owner, Json> | undefined;
}

interface ItemReply {
  readonly status: number;
  readonly error?: Cause;
  readonly get?: { readonly _source?: Json };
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
  { withSources = false } = {},
): Promise<BulkOutcome<Owner>> {
  const outcome: BulkOutcome<Owner> = {
    conflicts: new Set(),
    rejected: new Map(),
    sources: withSources ? new Map() : undefined,
  };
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
  const replies = await post(rest, request, outcome.sources !== undefined);
  for (const [at, { status, error, get }] of replies.entries()) {
    if (get?._source) outcome.sources?.set(request.owner(at), get._source);
    if (error === undefined) continue;
    if (status === 409) outcome.conflicts.add(request.owner(at));
    else if (isPermanent(status, error)) outcome.rejected.set(request.owner(at), withoutUsersText(error));
    else if ((status === 429 || status >= 500) && pause !== undefined) busy.push(request.operation(at));
    else throw new StoreFailedError(`The cluster did not take a document (${status}): ${describe(error)}`);
  }
  if (busy.length === 0) return;
  await sleep(pause);
  await send(rest, new BulkBody(busy), outcome, attempt + 1);
}

/** A request that is refused whole, for its size or for one bad operation, is halved until that one is alone. */
async function post(rest: Rest, request: BulkBody<unknown>, withSources: boolean): Promise<ItemReply[]> {
  try {
    // The client passes bytes through, though its types only know of a list of objects.
    const body = request.bytes as never;
    const filter_path = `items.*.status,items.*.error${withSources ? ',items.*.get._source' : ''}`;
    const { items } = await rest.send((client) =>
      client.bulk({ body, filter_path, timeout: '10s' }, PATIENT),
    );
    if (items?.length !== request.size) throw new StoreUnreadableError('The reply to _bulk lacks items.');
    return items.map((item) => Object.values(item)[0] as ItemReply);
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    if (error.statusCode !== 413 && error.type !== 'action_request_validation_exception') throw error;
    if (request.size === 1)
      return [{ status: 413, error: { type: 'request_refused', reason: error.message } }];
    const [first, second] = request.halves();
    return [...(await post(rest, first, withSources)), ...(await post(rest, second, withSources))];
  }
}

/** A 400 also comes for the shard limit, a lost script or pipeline, or a limit that the cluster has reached. */
const CURABLE = /resource_not_found|circuit_breaking|shards open|pipeline with id|write index/;

/** Whether the fault is the document's own. */
function isPermanent(status: number, error: Cause): boolean {
  if (status === 413) return true;
  if (status !== 400 || CURABLE.test(describe(error))) return false;
  // A script that fails before it has run, because it may not be compiled or run here, fails for any document.
  if (error.reason === 'failed to execute script') return error.caused_by?.reason === 'runtime error';
  return /^(mapper_(parsing_)?|document_parsing_|strict_dynamic_mapping_|illegal_argument_)exception$/.test(
    error.type ?? '',
  );
}

/** The reason is kept on disk, where it must not outlive the delete of an item that it quotes. */
function withoutUsersText({ type, reason = '' }: Cause): string {
  return `${type}: ${reason.replace(/( in document with id |\. Preview of |The prefix of the first immense).*/s, '')}`;
}
