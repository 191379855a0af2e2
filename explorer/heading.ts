import { counted } from '../sidecar/text/counted.ts';
import { cartButton } from './cart.ts';
import { nameOf, productOf } from './catalogue.ts';
import { byId, type Child, element, fill } from './dom.ts';
import { itemLink, picturesFor, priceTag, stateTag } from './item-label.ts';
import { actionButton, hide, unhide } from './steer.ts';
import type { View } from './view.ts';

/** @param baskets how many hold the item on show, once that is known */
export function showHeading(view: View, baskets?: number): void {
  const { steering, cart } = view;
  const item = steering ? '' : view.item;
  let [lead, title] = ['Start here', 'Best sellers'];
  let facts: Child[] = ['Choose an item to see what sells with it, or add a few to a cart.'];
  if (steering) {
    [lead, title] = ['Steering', 'Hidden, pinned and banned'];
    facts = ['What you set here holds for the API and the widget too.'];
  } else if (item !== '') {
    [lead, title] = ['Bought together with', nameOf(item)];
    facts = factsOf(item, baskets);
  } else if (cart.length > 0) {
    [lead, title] = ['Bought together with this cart', cart.map(nameOf).join(' + ')];
    facts = [`${counted(cart.length, 'item')} · a cart adds up its items’ counts`];
  }
  document.title = `${title} · Relateit`;
  fill(byId('lead'), lead);
  fill(byId('subject'), element('bdi', {}, title));
  fill(byId('facts'), ...facts);
  fill(byId('subject-picture'), ...picturesFor([item]));
  fill(byId('subject-action'), ...(item === '' ? [] : [hideButton(item), cartButton(view)]));
}

function factsOf(item: string, baskets: number | undefined): Child[] {
  const { parent, url } = productOf(item) ?? {};
  const facts = [
    stateTag(item),
    priceTag(item),
    element('bdi', { class: 'id' }, item),
    baskets ? `in ${counted(baskets, 'basket')}` : undefined,
    parent !== undefined && element('span', {}, 'a variant of ', itemLink(parent, nameOf(parent))),
    // A mere path is one on the shop's site, whose address the page doesn't know.
    url !== undefined &&
      /^https?:\/\//i.test(url) &&
      element('a', { href: url, target: '_blank', rel: 'noreferrer' }, 'See it in the shop'),
  ];
  return facts.filter(Boolean).flatMap((fact, position) => (position === 0 ? [fact] : [' · ', fact]));
}

function hideButton(item: string): Child {
  const attributes = { class: '', 'data-place': 'hide' };
  return productOf(item)?.hidden
    ? actionButton('Unhide', unhide(item), attributes)
    : actionButton('Hide', hide(item), attributes);
}
