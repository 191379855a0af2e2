import { nameOf } from './catalogue.ts';
import { button, byId, element, fill, removableChip } from './dom.ts';
import { itemLink } from './item-label.ts';
import { currentView, go, linkTo, type View } from './view.ts';

export function showCart({ steering, item, cart }: View): void {
  const chips = cart.map((id) =>
    removableChip(itemLink(id, nameOf(id)), `Remove ${nameOf(id)} from the cart`, () => toggle(id)),
  );
  fill(
    byId('cart'),
    element('h2', {}, 'Cart'),
    ...chips,
    button({ class: 'quiet' }, () => go({ cart: [] }), 'Empty the cart'),
    item !== '' && element('a', { class: 'onward', href: linkTo({ item: '' }) }, 'What goes with this cart?'),
  );
  byId('cart').hidden = steering || cart.length === 0;
}

/** The round button of a row. */
export function cartToggle(id: string, { cart }: View): HTMLElement {
  const held = cart.includes(id);
  const attributes = {
    class: 'toggle',
    title: held ? 'Remove from the cart' : 'Add to the cart',
    'aria-label': `${nameOf(id)} in the cart`,
    'aria-pressed': String(held),
    'data-place': `toggle ${id}`,
  };
  return button(attributes, () => toggle(id), held ? '✓' : '+');
}

/** The button beside the heading. */
export function cartButton({ item, cart }: View): HTMLElement {
  const held = cart.includes(item);
  const attributes = { class: held ? '' : 'primary', 'data-place': 'cart' };
  return button(attributes, () => toggle(item), held ? 'Remove from cart' : 'Add to cart');
}

function toggle(id: string): void {
  const { cart } = currentView();
  go({ cart: cart.includes(id) ? cart.filter((other) => other !== id) : [...cart, id] });
}
