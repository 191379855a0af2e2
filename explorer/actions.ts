// The ways to steer answers, each as the edits that it makes and the sentence that reports it.
import { nameOf, parentsOf } from './catalogue.ts';
import { counted } from './numbers.ts';
import type { Edit, List } from './product-edits.ts';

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
