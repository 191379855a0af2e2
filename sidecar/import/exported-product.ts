// An export has a line for each basket, and then a line such as `{"product":{"id":"lamp"}}` for each product. No basket
// has that form, whatever its keys are called, since its items are a list.

const PRODUCT_LINE = /^\{\s*"product"\s*:\s*(\{.*\})\s*\}$/s;

export function exportedLineOf(productJson: string): string {
  return `{"product":${productJson}}`;
}

/** Nothing for any other record, such as a reply of Shopify's API, which has the same key around nested objects. */
export function productInExport(record: string): Record<string, unknown> | undefined {
  const inner = PRODUCT_LINE.exec(record)?.[1];
  if (inner === undefined) return undefined;
  try {
    const product: Record<string, unknown> = JSON.parse(inner);
    const values = Object.values(product).flat();
    return values.every((value) => value === null || typeof value !== 'object') ? product : undefined;
  } catch {
    return undefined;
  }
}
