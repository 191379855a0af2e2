// The names of products that have variants, and of the variants themselves.

/** What stands between a product's name and a variant's options, as in `Jeans - Beige / M` and `Tent (green)`. */
const BEFORE_OPTIONS = /\s[-–—|/]\s|,\s|\s?[(（]/g;

/** For a parent that has no name: what all its variants' names have before their options, if there is such a part. */
export function sharedName(variantNames: readonly string[]): string | undefined {
  const [first = ''] = variantNames;
  const shared = [...first.matchAll(BEFORE_OPTIONS)].findLast(({ 0: sign, index }) =>
    variantNames.every((name) => name.startsWith(first.slice(0, index) + sign)),
  );
  return shared?.index ? first.slice(0, shared.index) : undefined;
}

/** A variant's name without its product's: `Beige / M`. */
export function optionsOf(name: string, productName: string): string {
  const rest = name.startsWith(productName) ? name.slice(productName.length) : '';
  const [, bracketed, plain] = /^(?:\s?[(（](.+)[)）]|\s*[-–—|/,:]?\s(.+))$/s.exec(rest) ?? [];
  return bracketed ?? plain ?? name;
}

/**
 * Equal for two listings of the same thing: names that differ only in case, spacing or punctuation, or by what Shopify or
 * WooCommerce adds to a duplicate.
 */
export function listingKey(name: string): string {
  return name.toLowerCase().replace(/^copy of\s|\s\(copy\)$|[\s,:;!'’"()–—-]|\.(?!\d)/g, '') || name;
}
