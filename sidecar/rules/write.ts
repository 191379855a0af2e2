// Writes a table of rules as text. There may be many millions, so what lines have in common is spelled only once.
import type { RuleOptions } from '../api/rules.ts';
import type { RuleTable } from './rule-table.ts';

/** A line is `start`, `related`, `counts`, the lift, `afterLift` and `end`, of which each depends on one thing only. */
interface RuleFormat {
  readonly head: string;
  start(id: string): string;
  related(id: string): string;
  counts(frequency: number, support: number, confidence: number): string;
  /** For the item that the rule starts from, and for the related one. */
  afterLift(name: string): string;
  end(name: string): string;
}

const FORMATS: Record<NonNullable<RuleOptions['format']>, RuleFormat> = {
  ndjson: {
    head: '',
    start: (id) => `{"item":${JSON.stringify(id)}`,
    related: (id) => `,"related":${JSON.stringify(id)}`,
    counts: (frequency, support, confidence) =>
      `,"frequency":${frequency},"support":${support},"confidence":${confidence},"lift":`,
    afterLift: () => '',
    end: () => '}\n',
  },
  csv: {
    // Without the byte-order mark, Excel reads UTF-8 as the system's code page.
    head: '\ufeffitem,related,frequency,support,confidence,lift,item_name,related_name\r\n',
    start: csvCell,
    related: (id) => `,${csvCell(id)}`,
    counts: (frequency, support, confidence) => `,${frequency},${support},${confidence},`,
    afterLift: (name) => `,${csvCell(name)}`,
    end: (name) => `,${csvCell(name)}\r\n`,
  },
};

const PIECE_LENGTH = 2 ** 16;

export interface RuleText {
  readonly text: string;
  /** How many rules have been written, with these. */
  readonly written: number;
}

/** @param productName wins over the name from order lines */
export async function* writeRules(
  table: RuleTable,
  formatName: RuleOptions['format'] = 'ndjson',
  productName: (id: string) => string | undefined = () => undefined,
): AsyncIterable<RuleText> {
  const format = FORMATS[formatName];
  const { baskets, basketCount, popularity } = table;
  const idOf = (item: number): string => baskets.itemIds[item] as string;
  const nameOf = (item: number): string => (productName(idOf(item)) || (baskets.nameOf(item) ?? '')).trim();
  const asRelated = new Array<readonly [string, string] | undefined>(popularity.length);
  let text = format.head;
  let written = 0;
  for await (const { item, related, frequencies } of table.rules()) {
    const [start, afterLift] = [format.start(idOf(item)), format.afterLift(nameOf(item))];
    let counts = '';
    for (let at = 0; at < related.length; at++) {
      const other = related[at] as number;
      const frequency = frequencies[at] as number;
      if (at === 0 || frequency !== frequencies[at - 1])
        counts = format.counts(frequency, frequency / basketCount, frequency / (popularity[item] as number));
      asRelated[other] ??= [format.related(idOf(other)), format.end(nameOf(other))];
      const parts = asRelated[other];
      // The same digits as `String` gives, in half the time: that one also keeps each in a cache.
      const lift = JSON.stringify(table.liftOf(item, other, frequency));
      text += start + parts[0] + counts + lift + afterLift + parts[1];
      written++;
      if (text.length < PIECE_LENGTH) continue;
      yield { text, written };
      text = '';
    }
  }
  yield { text, written };
}

/**
 * Where a cell starts with one of these signs, a spreadsheet runs it as a formula. One that splits at semicolons or tabs,
 * as Excel does in much of Europe, starts a cell after each of those too, and after a line break, whatever our quotes say.
 */
const FORMULA_START = /(?<=^|[;\t\r\n])(?=[\s"\p{Cc}]*[=+\-@＝＋－＠])/gu;

/** An apostrophe makes text of what would be a formula. */
function csvCell(text: string): string {
  const inert = text.replace(FORMULA_START, "'").replace(/^\p{Cc}/u, "'$&");
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
