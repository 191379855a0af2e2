import type { JsonObject, JsonValue } from '../text/json.ts';
import { numberAt, objectsAt, textAt, textsAt, valueAt } from './payload.ts';
import type { ShopifyProduct, ShopifyVariant } from './shopify-product.ts';

/** A product of a webhook, of the Admin API, REST or GraphQL, or of an online store's `/products.json`. */
export function readShopifyProduct(product: JsonObject): ShopifyProduct {
  // A query may leave a member out, and then it says nothing.
  const given = (...keys: string[]): string | undefined =>
    keys.some((key) => product.has(key)) ? textAt(product, ...keys) : undefined;
  const images = objectsAt(product, 'images');
  const image = [product.get('image'), product.get('featuredImage'), ...images]
    .concat(valueAt(product, 'featuredMedia', 'preview', 'image'))
    .map(addressOf)
    .find(Boolean);
  const imagesById = new Map(images.map((one) => [textAt(one, 'id'), one]));
  const tags = [...textAt(product, 'tags').split(','), ...textsAt(product, 'tags')];
  return {
    id: numberOf(product),
    handle: textAt(product, 'handle'),
    title: textAt(product, 'title'),
    published: /^(active)?$/i.test(textAt(product, 'status')) && given('published_at', 'publishedAt') !== '',
    vendor: given('vendor'),
    type: given('product_type', 'productType'),
    tags: product.has('tags') ? tags.map((tag) => tag.trim()).filter(Boolean) : undefined,
    image: image ?? given('image', 'images', 'featuredImage', 'featuredMedia'),
    variants: objectsAt(product, 'variants').map((variant) => readVariant(variant, imagesById)),
  };
}

function readVariant(variant: JsonObject, images: ReadonlyMap<string, JsonObject>): ShopifyVariant {
  const imageId = textAt(variant, 'image_id');
  const image = imageId ? images.get(imageId) : (variant.get('image') ?? variant.get('featured_image'));
  const tracked = isTracked(variant);
  const forSale = textAt(variant, 'available', 'availableForSale');
  const hasStock =
    (numberAt(variant, 'inventory_quantity', 'inventoryQuantity') ?? 1) > 0 ||
    /^continue$/i.test(textAt(variant, 'inventory_policy', 'inventoryPolicy'));
  return {
    id: numberOf(variant),
    sku: textAt(variant, 'sku'),
    title: textAt(variant, 'title'),
    price: numberAt(variant, 'price'),
    image: addressOf(image),
    inStock: forSale === '' ? hasStock || tracked === false : forSale === 'true',
    tracked,
  };
}

/** Nothing if the JSON does not say, as a webhook of a recent API version doesn't. */
function isTracked(variant: JsonObject): boolean | undefined {
  if (variant.has('inventory_management')) return textAt(variant, 'inventory_management') !== '';
  const tracked = textAt(variant.get('inventoryItem'), 'tracked');
  return tracked === '' ? undefined : tracked === 'true';
}

/** GraphQL writes the number as `gid://shopify/Product/77`. */
function numberOf(object: JsonObject): string | undefined {
  return /\d+$/.exec(textAt(object, 'id').slice(-32))?.[0];
}

function addressOf(image: JsonValue | undefined): string {
  return textAt(image, 'src', 'url');
}
