import { nameOf, parentsOf, productOf } from './catalogue.ts';
import { button, byId, type Child, chip, element, fill } from './dom.ts';
import { itemLink, stateTag } from './item-label.ts';
import type { List } from './product-edits.ts';
import { askForItem } from './search.ts';
import { maySteer } from './setup.ts';
import { actionButton, addTo, removeFrom, steer } from './steer.ts';

const LISTS = [
  { list: 'pins', title: 'Pinned', verb: 'pin' },
  { list: 'bans', title: 'Banned', verb: 'ban' },
] as const;

/** The items that an item's pins and bans name. */
export function steeredBy(item: string): string[] {
  const { pins = [], bans = [] } = productOf(item) ?? {};
  return [...pins, ...bans];
}

/** The card under an item's answer. A variant takes its parent's pins and bans too. */
export function showPinsAndBans(item: string): void {
  const inherited = parentsOf([item])
    .filter((parent) => steeredBy(parent).length > 0)
    .flatMap((parent) => [
      element('p', { class: 'hint' }, 'For all variants of ', element('bdi', {}, nameOf(parent)), ':'),
      ...pinsAndBans(parent, false),
    ]);
  const lists = byId('item-lists');
  fill(lists, ...pinsAndBans(item, true), ...inherited);
  byId('item-steering').hidden = item === '' || lists.childElementCount === 0;
}

/** An item's pins and bans, each with a button that takes it back. With `adding`, more can be searched for. */
export function pinsAndBans(item: string, adding: boolean): Child[] {
  return LISTS.map(({ list, title, verb }) => {
    const chips = (productOf(item)?.[list] ?? []).map((id) => entry(list, item, id));
    const prompt = `Find an item to ${verb}`;
    const add = (): void => askForItem(prompt, (id) => void steer(addTo(list, item, id)));
    const adder = adding && maySteer() && button({ class: 'quiet', 'data-place': prompt }, add, `${prompt}…`);
    if (chips.length === 0 && !adder) return undefined;
    return element(
      'div',
      { class: `chips ${list}` },
      element('span', { class: 'caption' }, title),
      ...chips,
      adder,
    );
  });
}

function entry(list: List, item: string, id: string): HTMLElement {
  return chip(itemLink(id, nameOf(id)), stateTag(id), actionButton('×', removeFrom(list, item, id)));
}
