// The widget's markup. It is built from elements and text, never from a string of HTML, so a name can't become markup
// and the page may require Trusted Types.
import type { Card } from '../sidecar/api/types.ts';
import { formatPrice } from './price.ts';

export interface RowOptions {
  readonly heading: string | null;
  /** For products that have none of their own. */
  readonly currency: string | null;
  readonly language: string | undefined;
  /** @param position from 1 */
  onClick(id: string, position: number): void;
}

export function rowOf(products: readonly Card[], options: RowOptions): HTMLElement[] {
  const hasPictures = products.some(({ image }) => image !== undefined);
  const cards = products.map(({ id, name, url, image, price, currency }, index) => {
    const link = part('a', 'link', part('span', 'name', name));
    link.href = url;
    if (hasPictures) link.prepend(pictureOf(image));
    if (price !== undefined)
      link.append(part('span', 'price', formatPrice(price, currency ?? options.currency, options.language)));
    link.addEventListener('click', () => options.onClick(id, index + 1));
    // The middle button opens the link in a new tab, with no `click`.
    link.addEventListener('auxclick', ({ button }) => button === 1 && options.onClick(id, index + 1));
    return part('li', 'product', link);
  });
  const list = part('ul', 'list', ...cards);
  // Safari tells a screen reader of a list without bullets only if it has this role.
  list.setAttribute('role', 'list');
  list.style.setProperty('--count', String(cards.length));
  return options.heading ? [part('h2', 'heading', options.heading), list] : [list];
}

/** A picture that is missing or fails leaves a blank tile, which keeps the names in line. */
function pictureOf(address: string | undefined): HTMLElement {
  const blank = part('span', 'image');
  if (address === undefined) return blank;
  const picture = part('img', 'image');
  // The name stands beside it in the same link, and would otherwise be read out twice.
  picture.alt = '';
  picture.loading = 'lazy';
  picture.src = address;
  picture.addEventListener('error', () => picture.replaceWith(blank));
  return picture;
}

/** An element that the page can style as `::part(name)`. */
function part<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  name: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.setAttribute('part', name);
  element.append(...children);
  return element;
}
