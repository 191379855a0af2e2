// Orange's basket files: a line is a basket, and an item may have its quantity after it, as in `rake=2`. Nothing in
// the text marks the format, so it goes by its extension. Under another name it is judged like any delimited text.
import { delimitedTable } from './delimited.ts';
import type { FileFormat } from './file-format.ts';

export const orange: FileFormat = {
  async open(source, options) {
    if (!/\.basket(\.gz|\.zip)?$/i.test(source.path)) return undefined;
    const text = await source.text();
    if (!/= ?\d/.test(text.start)) return undefined;
    const table = delimitedTable(text, options.delimiter ?? ',');
    const description = `Orange baskets, ${text.encoding}`;
    return { kind: 'table', candidates: [{ ...table, description, declares: 'counted items' }] };
  },
};
