// Changes products, and waits until the change is in force: at once on the embedded store, and beside a cluster once
// the sidecar has read it back.
import type { ListEdit } from '../sidecar/api/client.ts';
import { idsOf, lookUp, productOf } from './catalogue.ts';
import { client } from './connection.ts';

export type List = ListEdit['list'];

/** `null` removes the member. */
type HiddenEdit = {
  readonly id: string;
  readonly hidden: boolean | null;
};

interface EntryEdit extends Omit<ListEdit, 'before'> {
  /** For an item that is put back, the entries that stood in front of it. Any other item is added last. */
  readonly behind?: readonly string[];
}

/** Each changes one fact of a product, so that it erases nothing that someone else has done. */
export type Edit = HiddenEdit | EntryEdit;

interface Outcome {
  /** False if the change is saved, but answers don't show it yet. */
  readonly inForce: boolean;
  /** Takes back what was changed, and nothing that was so already. */
  readonly undo: readonly Edit[];
}

const CHECK_EVERY_MS = 200;
const PATIENCE_MS = 8000;

/** The edits that are saved and have not been seen in force, the latest of each fact. An Undo must return to them. */
let unconfirmed: readonly Edit[] = [];

/** Fails with a message that is fit to show. The caller lets one call end before the next begins. */
export async function applyEdits(edits: readonly Edit[]): Promise<Outcome> {
  // Someone else may have changed a product since the page showed it.
  await refresh([...edits, ...unconfirmed]);
  const undo = edits.flatMap((edit) => opposite(edit) ?? []);
  // An edit that seems needless is sent too, since what the page has read may be behind the cluster.
  await save(edits);
  unconfirmed = [
    ...unconfirmed.filter((old) => !edits.some((edit) => factOf(edit) === factOf(old))),
    ...edits,
  ];
  return { inForce: await comeIntoForce(edits), undo };
}

/** Nothing, if the edit changes nothing. */
function opposite(edit: Edit): Edit | undefined {
  const { id } = edit;
  if ('hidden' in edit) {
    const hidden = hiddenNow(id);
    return hidden === edit.hidden ? undefined : { id, hidden };
  }
  const { list, action, item } = edit;
  const entries = entriesNow(id, list);
  const place = entries.indexOf(item);
  if (action === 'add') return place < 0 ? { id, list, action: 'remove', item } : undefined;
  return place < 0 ? undefined : { id, list, action: 'add', item, behind: entries.slice(0, place) };
}

async function save(edits: readonly Edit[]): Promise<void> {
  const listEdits = edits
    .filter((edit) => 'list' in edit)
    .map((edit) => ({ ...edit, behind: undefined, before: successorOf(edit) }));
  if (listEdits.length > 0) await client().editLists(listEdits);

  // A merge would bring back a product that has been forgotten since it was hidden.
  const merges = edits
    .filter((edit) => 'hidden' in edit)
    .filter(({ id, hidden }) => hidden || productOf(id) || hiddenNow(id));
  if (merges.length === 0) return;
  const { refused } = await client().mergeProducts(merges);
  if (refused[0]) throw new Error(refused[0].message);
}

/** The entry in front of which an item is added. One that is listed already stays where it is. */
function successorOf({ id, list, action, item, behind }: EntryEdit): string | undefined {
  if (action === 'remove') return undefined;
  const entries = entriesNow(id, list);
  if (entries.includes(item)) return entries[entries.lastIndexOf(item) + 1];
  return behind && entries.find((entry) => !behind.includes(entry));
}

async function comeIntoForce(edits: readonly Edit[]): Promise<boolean> {
  const deadline = AbortSignal.timeout(PATIENCE_MS);
  while (!deadline.aborted) {
    await refresh(edits, deadline).catch(() => {});
    if (!edits.some((edit) => unconfirmed.includes(edit))) return true;
    await new Promise((resolve) => setTimeout(resolve, CHECK_EVERY_MS));
  }
  return false;
}

/** Reads the products of these edits as they are now. */
async function refresh(edits: readonly Edit[], signal?: AbortSignal): Promise<void> {
  await lookUp([...new Set(idsOf(edits))], signal);
  unconfirmed = unconfirmed.filter((edit) => !isInForce(edit));
}

function isInForce(edit: Edit): boolean {
  const product = productOf(edit.id);
  if ('hidden' in edit) return (product?.hidden ?? null) === edit.hidden;
  return (product?.[edit.list] ?? []).includes(edit.item) === (edit.action === 'add');
}

function hiddenNow(id: string): boolean | null {
  const saved = unconfirmed.filter((edit) => 'hidden' in edit).find((edit) => edit.id === id);
  return saved ? saved.hidden : (productOf(id)?.hidden ?? null);
}

function entriesNow(id: string, list: List): string[] {
  const saved = unconfirmed
    .filter((edit) => 'list' in edit)
    .filter((edit) => edit.id === id && edit.list === list);
  return [
    ...(productOf(id)?.[list] ?? []).filter((entry) => !saved.some(({ item }) => item === entry)),
    ...saved.filter(({ action }) => action === 'add').map(({ item }) => item),
  ];
}

function factOf(edit: Edit): string {
  return JSON.stringify('hidden' in edit ? [edit.id] : [edit.id, edit.list, edit.item]);
}
