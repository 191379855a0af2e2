import { keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import { InvalidProductError } from './errors.ts';
import type { ListChange, Product } from './product.ts';

export type ProductLimits = Pick<
  Settings,
  'maxIdLength' | 'maxKeyLength' | 'maxProductBytes' | 'maxProductMembers' | 'maxPins'
>;

/**
 * A product is never cut to fit. For a merge, give the product as it would be afterwards.
 * @throws InvalidProductError
 */
export function checkProductLimits(product: Product, limits: ProductLimits): void {
  const { id, parent, pins = [], bans = [] } = product;
  const { checkSize, checkLength } = checksFor(id, limits);
  const names = Object.keys(product);
  checkSize('The product', names.length - 1, 'members', 'maxProductMembers');
  checkSize('The product', pins.length, 'pins', 'maxPins');
  checkSize('The product', Buffer.byteLength(JSON.stringify(product)), 'bytes of JSON', 'maxProductBytes');
  for (const name of names) checkLength('The member', name, 'maxKeyLength');
  for (const item of [id, parent ?? '', ...pins, ...bans]) checkLength('The id', item, 'maxIdLength');
}

/**
 * An edit's ids are stored even if they end up in no list.
 * @throws InvalidProductError
 */
export function checkEditLimits({ id, edit }: ListChange, limits: ProductLimits): void {
  const { checkLength } = checksFor(id, limits);
  for (const item of [id, edit.item, edit.before ?? '']) checkLength('The id', item, 'maxIdLength');
}

interface Checks {
  checkSize(what: string, size: number, unit: string, limit: keyof ProductLimits): void;
  checkLength(what: string, text: string, limit: keyof ProductLimits): void;
}

function checksFor(productId: string, limits: ProductLimits): Checks {
  const checkSize: Checks['checkSize'] = (what, size, unit, limit) => {
    if (size <= limits[limit]) return;
    const message = `${what} has ${size} ${unit}, and ${keyOf(limit)} allows ${limits[limit]}.`;
    throw new InvalidProductError('product_too_large', message, productId);
  };
  const checkLength: Checks['checkLength'] = (what, text, limit) => {
    // A character above U+FFFF is two units of a string's length, so only a text that seems too long is counted.
    if (text.length > limits[limit])
      checkSize(`${what} ${excerpt(text)}`, [...text].length, 'characters', limit);
  };
  return { checkSize, checkLength };
}
