// How an item looks wherever it is listed: its name, picture, price and state.
import { nameOf, productOf, stateOf } from './catalogue.ts';
import { type Child, element } from './dom.ts';
import { money } from './numbers.ts';
import { linkTo } from './view.ts';

/** An item's name, then its id unless that is all the name it has. */
export function itemLabel(id: string): Child[] {
  const name = nameOf(id);
  return [element('bdi', { class: 'name' }, name), ' ', name !== id && element('bdi', { class: 'id' }, id)];
}

/** A link to what sells with the item. */
export function itemLink(id: string, ...content: Child[]): HTMLElement {
  return element('a', { href: linkTo({ item: id }), title: nameOf(id) }, ...content);
}

export function priceTag(id: string): Child {
  const { price, currency } = productOf(id) ?? {};
  return price !== undefined && element('span', { class: 'price' }, money(price, currency));
}

export function stateTag(id: string): Child {
  const state = stateOf(id);
  return state && tag(state, 'warm');
}

export function tag(text: string, tone: 'accent' | 'warm'): HTMLElement {
  return element('span', { class: `tag ${tone}` }, text);
}

/** An `http` or `https` address, or a path. Anything else, such as `javascript:`, never reaches an attribute. */
const WEB_ADDRESS = /^(https?:\/\/|\/(?![/\\\s]))/i;

export function isWebAddress(text: string | undefined): text is string {
  return WEB_ADDRESS.test(text ?? '');
}

/** A picture for each item of a list, so that they line up, or for none if none has one. */
export function picturesFor(ids: readonly string[]): Child[] {
  return ids.some((id) => isWebAddress(productOf(id)?.image)) ? ids.map(picture) : [];
}

/** The name's first letter stands in for a picture that is missing or broken. */
function picture(id: string): HTMLElement {
  const [initial = ''] = nameOf(id).match(/[\p{L}\p{N}]/u) ?? [];
  const frame = element('span', { class: 'picture', 'aria-hidden': 'true', 'data-initial': initial });
  const src = productOf(id)?.image;
  if (isWebAddress(src)) {
    const image = element('img', { alt: '', loading: 'lazy', referrerpolicy: 'no-referrer', src });
    image.addEventListener('error', () => image.remove());
    frame.append(image);
  }
  return frame;
}
