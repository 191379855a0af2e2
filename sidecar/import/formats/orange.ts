// Orange's basket files: a line is a basket, and an item may have its quantity after it, as in `rake=2`.
import { withoutCount } from '../table/cell-items.ts';
import { delimitedTable } from './delimited.ts';
import type { FileFormat } from './file-format.ts';

export const orange: FileFormat = {
  async open(source, options) {
    const text = await source.text();
    if (!/= ?\d/.test(text.start)) return undefined;
    const table = delimitedTable(text, options.delimiter ?? ',');
    const cells = new Set(table.head.flatMap((row) => row.cells));
    // Elsewhere `size=2` may be an item in its own right. It is a quantity if `size` also stands alone.
    const hasCounts = [...cells].some(
      (cell) => withoutCount(cell).id !== cell && cells.has(withoutCount(cell).id),
    );
    if (!hasCounts && !/\.basket(\.gz|\.zip)?$/i.test(source.path)) return undefined;
    const description = `Orange baskets, ${text.encoding}`;
    return { kind: 'table', candidates: [{ ...table, description, declares: 'counted items' }] };
  },
};
