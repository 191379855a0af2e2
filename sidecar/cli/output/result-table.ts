import type { Result } from '../../api/client.ts';
import { counted } from '../../text/counted.ts';
import { table } from './terminal.ts';

export interface TableColumn {
  readonly heading: string;
  cell(result: Result): string;
}

/** These are left out when no result has anything to show in them. */
const TEXTS: readonly TableColumn[] = [
  { heading: 'name', cell: ({ name }) => name?.trim() ?? '' },
  { heading: 'note', cell: noteOn },
];
const PRICE: TableColumn = { heading: 'price', cell: priceOf };

/** @param figures the columns that stand before the number of baskets */
export function resultTable(
  results: readonly Result[],
  { products }: { readonly products?: boolean },
  figures: readonly TableColumn[] = [],
): string {
  const isFilled = ({ cell }: TableColumn): boolean => results.some((result) => cell(result) !== '');
  const texts: TableColumn[] = [{ heading: 'item', cell: ({ id }) => id }, ...TEXTS.filter(isFilled)];
  const columns: TableColumn[] = [
    ...texts,
    ...(products && isFilled(PRICE) ? [PRICE] : []),
    ...figures,
    { heading: 'baskets', cell: ({ frequency }) => String(frequency) },
  ];
  const rows = results.map((result) => columns.map(({ cell }) => cell(result)));
  return table([columns.map(({ heading }) => heading), ...rows], texts.length);
}

function noteOn({ product, variants }: Result): string {
  if (product?.hidden) return 'hidden';
  if (product?.available === false) return 'unavailable';
  return variants === undefined ? '' : counted(variants, 'variant');
}

function priceOf({ product }: Result): string {
  if (product?.price === undefined) return '';
  const amount = product.price.toLocaleString('en-US', { minimumFractionDigits: 2, useGrouping: false });
  return `${amount} ${product.currency ?? ''}`.trim();
}

/** @param known what `lookUpItems` gave */
export function withNames(results: readonly Result[], known: ReadonlyMap<string, Result>): Result[] {
  return results.map((result) => ({ ...result, name: known.get(result.id)?.name }));
}
