// Optimistic concurrency control for many documents at once. Each is read, changed, and written on condition that its
// sequence number is still the one that was read. Those that lose to another writer go round again.
import { StoreFailedError } from '../../errors.ts';
import { sendBulk } from './bulk.ts';
import type { Operation } from './bulk-body.ts';
import type { Found, Rest } from './rest.ts';

export interface Edit<Job, Source> {
  readonly index: string;
  /** Saves reading first when most of the documents don't exist yet. `next` must then create each. */
  readonly likelyNew?: boolean;
  idOf(job: Job): string;
  /** The document to keep: `current` itself to write nothing, or nothing to have none. */
  next(job: Job, current: Source | undefined): Source | undefined;
}

const MAX_ROUNDS = 20;

/**
 * Changes each job's document from the very version that `next` was last shown, however many others write it.
 * Returns the jobs that were rejected, and why.
 */
export async function compareAndSet<Job, Source>(
  rest: Rest,
  jobs: readonly Job[],
  edit: Edit<Job, Source>,
): Promise<Map<Job, string>> {
  const failed = new Map<Job, string>();

  function* operations(
    open: readonly Job[],
    found: readonly (Found<Source> | undefined)[],
  ): Iterable<Operation<Job>> {
    for (const [at, owner] of open.entries()) {
      const current = found[at];
      const source = edit.next(owner, current?._source);
      if (source === current?._source) continue;
      const action = source === undefined ? 'delete' : current ? 'index' : 'create';
      const address = {
        _index: edit.index,
        _id: edit.idOf(owner),
        if_seq_no: current?._seq_no,
        if_primary_term: current?._primary_term,
      };
      yield {
        owner,
        text: `${JSON.stringify({ [action]: address })}\n${source === undefined ? '' : `${JSON.stringify(source)}\n`}`,
      };
    }
  }

  for (let round = 0, open = jobs; open.length > 0; round++) {
    if (round === MAX_ROUNDS)
      throw new StoreFailedError(`Other writers keep changing documents of ${edit.index}.`);
    const found =
      round === 0 && edit.likelyNew ? [] : await rest.getLatest<Source>(edit.index, open.map(edit.idOf));
    const { conflicts, rejected } = await sendBulk(rest, operations(open, found));
    for (const [job, reason] of rejected) failed.set(job, reason);
    open = [...conflicts];
  }
  return failed;
}
