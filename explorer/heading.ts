import { cartButton } from './cart.ts';
import { nameOf } from './catalogue.ts';
import { byId, element, fill } from './dom.ts';
import { counted } from './numbers.ts';
import type { View } from './view.ts';

/** @param baskets how many hold the item on show, once that is known */
export function showHeading(view: View, baskets?: number): void {
  const { item, cart } = view;
  let [lead, title] = ['Start here', 'Best sellers'];
  let facts: (Node | string)[] = ['Choose an item to see what sells with it, or add a few to a cart.'];
  if (item !== '') {
    [lead, title] = ['Bought together with', nameOf(item)];
    facts = [element('bdi', { class: 'id' }, item)];
    if (baskets !== undefined) facts.push(` · in ${counted(baskets, 'basket')}`);
  } else if (cart.length > 0) {
    [lead, title] = ['Bought together with this cart', cart.map(nameOf).join(' + ')];
    facts = [`${counted(cart.length, 'item')} · a cart adds up its items’ counts and scores`];
  }
  document.title = `${title} · Relateit`;
  fill(byId('lead'), lead);
  fill(byId('subject'), element('bdi', {}, title));
  fill(byId('facts'), ...facts);
  fill(byId('subject-action'), item !== '' && cartButton(view));
}
