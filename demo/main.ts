// The shop page of `relateit demo`. All that it does for its two widgets is to set their `items`.
import { byId, element, fill } from '../explorer/dom.ts';
import type { Product } from '../sidecar/product/product.ts';
import { addToCart, openCart } from './cart.ts';
import { fetchCatalogue, priceOf } from './products.ts';

function showShop(products: readonly Product[]): void {
  const variantsOf = (id: string): Product[] => products.filter(({ parent }) => parent === id);
  const shelf = products.filter(({ parent, hidden, url }) => parent === undefined && !hidden && url);
  fill(byId('shelf'), ...shelf.map((product) => tileOf(product, variantsOf(product.id))));
  const wanted = new URLSearchParams(location.search).get('product') ?? 'tent';
  const asked = products.find(({ id }) => id === wanted) ?? shelf[0];
  if (asked === undefined) return;
  const variants = variantsOf(asked.parent ?? asked.id);
  const chosen = variants.includes(asked) ? asked : (variants.find(isForSale) ?? variants[0] ?? asked);
  const { name = asked.id } = products.find(({ id }) => id === asked.parent) ?? asked;
  document.title = `${name} · The Camp Shop`;
  byId('subject').textContent = name;
  byId('variants').ariaLabel = chosen.size === undefined ? 'Colour' : 'Size';
  fill(byId('variants'), ...variants.map((variant) => choiceOf(variant, variant === chosen)));
  choose(chosen);
}

function isForSale({ available }: Product): boolean {
  return available !== false;
}

function choose(product: Product): void {
  byId('with-product').setAttribute('items', product.id);
  byId('markup').textContent = `<relateit-related items="${product.id}">`;
  byId<HTMLImageElement>('picture').src = product.image ?? '';
  byId('category').textContent = String(product.category ?? '');
  byId('price').textContent = priceOf(product);
  const add = byId<HTMLButtonElement>('add');
  add.disabled = !isForSale(product);
  add.textContent = add.disabled ? 'Sold out' : 'Add to cart';
  add.onclick = () => addToCart(product);
}

function choiceOf(variant: Product, isChosen: boolean): HTMLElement {
  const radio = element('input', { type: 'radio', name: 'variant' });
  radio.checked = isChosen;
  radio.addEventListener('change', () => choose(variant));
  const option = String(variant.size ?? variant.colour ?? variant.id);
  if (isForSale(variant)) return element('label', {}, radio, option);
  radio.ariaLabel = `${option}, sold out`;
  return element('label', {}, radio, element('s', {}, option));
}

function tileOf(product: Product, variants: readonly Product[]): HTMLElement {
  const { id, name = id, image = '' } = product;
  const canBeBought = isForSale(product) && (variants.length === 0 || variants.some(isForSale));
  const price = element('b', {}, canBeBought ? priceOf(product) : 'Sold out');
  const picture = element('img', { src: image, alt: '', loading: 'lazy' });
  return element(
    'li',
    {},
    element('a', { href: `?product=${encodeURIComponent(id)}` }, picture, name, price),
  );
}

openCart();
fetchCatalogue().then(showShop);
