// The ways to steer answers. They are carried out one at a time, and each is reported with a way back.

import { counted } from '../sidecar/text/counted.ts';
import { nameOf, parentsOf } from './catalogue.ts';
import { button, byId, type Child, element, fill, say } from './dom.ts';
import { applyEdits, type Edit, type List } from './product-edits.ts';
import { maySteer } from './setup.ts';

const UNDONE = 'That is undone.';
const NOT_IN_FORCE = 'This is saved, but answers will show it only once the cluster has it.';

let queue = Promise.resolve();
let showAgain: () => Promise<void>;

export function startSteering(refresh: () => Promise<void>): void {
  showAgain = refresh;
}

/** Nothing, where the page may not write. */
export function actionButton(text: string, action: Action, attributes: Record<string, string> = {}): Child {
  if (!maySteer()) return undefined;
  const { label } = action;
  const made = element(
    'button',
    { type: 'button', class: 'small', 'aria-label': label, 'data-place': label, ...attributes },
    text,
  );
  made.addEventListener('click', async ({ detail: clicks }) => {
    // The second half of a double click would land on the row that has just moved up.
    if (clicks > 1 || made.ariaDisabled) return;
    made.ariaDisabled = 'true';
    await steer(action);
    made.ariaDisabled = null;
    // A key was pressed, and the button has gone with its row. The keyboard goes on from the way back.
    if (clicks === 0 && document.activeElement === byId('subject'))
      byId('receipt').querySelector('button')?.focus({ preventScroll: true });
  });
  return made;
}

export function steer(action: Action): Promise<void> {
  queue = queue.then(() => carryOut(action));
  return queue;
}

async function carryOut({ done, edits, sequel }: Action): Promise<void> {
  report('Saving…');
  try {
    const { inForce, undo } = await applyEdits(edits);
    await showAgain();
    const isUndoing = done === UNDONE;
    report(
      inForce ? done : `${done} ${NOT_IN_FORCE}`,
      !isUndoing && undo.length > 0 && actionButton('Undo', { label: 'Undo', done: UNDONE, edits: undo }),
      sequel && actionButton(sequel.label, { ...sequel.action(), label: sequel.label }),
    );
  } catch (error) {
    report(`That did not work. ${(error as Error).message}`);
  }
}

function report(text: string, ...offers: Child[]): void {
  const dismiss = button(
    { class: 'dismiss', 'aria-label': 'Dismiss', 'data-place': 'dismiss' },
    () => {
      fill(byId('receipt-actions'));
      byId('receipt').hidden = true;
    },
    '×',
  );
  byId('receipt').hidden = false;
  for (const id of ['receipt-text', 'announcement']) say(byId(id), text);
  fill(byId('receipt-actions'), ...offers, dismiss);
}

export interface Action {
  /** The name of a button that does it. */
  readonly label: string;
  readonly done: string;
  readonly edits: readonly Edit[];
  /** What may well be wanted next. */
  readonly sequel?: { readonly label: string; readonly action: () => Action };
}

export function hide(id: string): Action {
  return {
    label: `Hide ${nameOf(id)}`,
    done: `${nameOf(id)} is hidden from every answer.`,
    edits: [hiding(id)],
    sequel: forAllVariants('Hide', id, hide),
  };
}

export function hideAll(ids: readonly string[]): Action {
  return {
    label: `Hide all ${ids.length}`,
    done: `${counted(ids.length, 'item')} are hidden from every answer.`,
    edits: ids.map(hiding),
  };
}

export function unhide(id: string): Action {
  return {
    label: `Unhide ${nameOf(id)}`,
    done: `${nameOf(id)} is no longer hidden.`,
    edits: [{ id, hidden: null }],
  };
}

const WORDS = {
  pins: { add: 'Pin', remove: 'Unpin', state: 'pinned', opposite: 'bans' },
  bans: { add: 'Ban', remove: 'Unban', state: 'banned', opposite: 'pins' },
} as const;

/** Pins or bans `id` in the answers for `item`. Either takes the place of the other. */
export function addTo(list: List, item: string, id: string): Action {
  const { add, state, opposite } = WORDS[list];
  return {
    label: `${add} ${nameOf(id)}`,
    done: `${nameOf(id)} is ${state} for ${nameOf(item)}.`,
    edits: [
      { id: item, list, action: 'add', item: id },
      { id: item, list: opposite, action: 'remove', item: id },
    ],
    sequel: list === 'bans' ? forAllVariants(add, id, (parent) => addTo(list, item, parent)) : undefined,
  };
}

export function removeFrom(list: List, item: string, id: string): Action {
  const { remove, state } = WORDS[list];
  return {
    label: `${remove} ${nameOf(id)}`,
    done: `${nameOf(id)} is no longer ${state} for ${nameOf(item)}.`,
    edits: [{ id: item, list, action: 'remove', item: id }],
  };
}

/** Leaving a variant out only brings in its next best sibling, so the same is offered for its parent. */
function forAllVariants(verb: string, id: string, actionOn: (parent: string) => Action): Action['sequel'] {
  const [parent] = parentsOf([id]);
  return parent === undefined
    ? undefined
    : { label: `${verb} all its variants`, action: () => actionOn(parent) };
}

function hiding(id: string): Edit {
  return { id, hidden: true };
}
