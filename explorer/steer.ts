// Carries actions out one at a time, shows the answer again, and reports each with a way back.
import type { Action } from './actions.ts';
import { button, byId, type Child, element, fill, say } from './dom.ts';
import { applyEdits } from './product-edits.ts';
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
