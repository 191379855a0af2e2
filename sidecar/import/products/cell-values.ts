// From a cell, or a value in JSON, to the value of a member.
import type { Patch } from '../../product/product.ts';
import { excerpt } from '../../text/excerpt.ts';
import { JsonLiteral, type TypedJson } from '../../text/json.ts';
import { DATE_ORDERS } from '../file.ts';
import { isPlaceholder } from '../judging/values.ts';
import { isPositive, quantityOfTick } from '../table/cell-items.ts';
import { plainName, words } from '../table/column-names.ts';
import { readDate } from '../table/dates.ts';
import type { Price } from './prices.ts';
import { type ProductReading, RefusedProduct } from './product-file.ts';

/** Google's and Facebook's words for availability, and the usual ones for a product's status. */
const YES =
  words(`instock available preorder backorder onbackorder availablefororder buildtoorder limitedavailability
  lowstock active enabled published publish live visible verfügbar lieferbar auflager aktiv enstock disponible`);
const NO =
  words(`outofstock unavailable notavailable soldout discontinued inactive disabled unpublished draft archived
  private pending deleted trash unlisted nichtverfügbar nichtlieferbar nichtauflager ausverkauft inaktiv épuisé agotado`);

/** A list gives its first entry, and an object nothing. */
export function textIn(value: TypedJson | undefined): string {
  if (Array.isArray(value)) return textIn(value[0]);
  if (value instanceof JsonLiteral) return value.text;
  return typeof value === 'string' ? value.trim() : '';
}

/** Reads `yes`, `0`, `in stock`, `draft` or a quantity. Nothing for any other text. */
export function truthOf(text: string): boolean | undefined {
  const word = plainName(text.replace(/^https?:\/\/schema\.org\//, ''));
  if (YES.includes(word) || NO.includes(word)) return YES.includes(word);
  return isPositive(quantityOfTick(text));
}

/**
 * Nothing for an empty cell.
 * @throws RefusedProduct
 */
export function flagIn(text: string, column: string): boolean | undefined {
  const truth = text === '' ? undefined : truthOf(text);
  if (text === '' || truth !== undefined) return truth;
  throw new RefusedProduct(`${excerpt(column)} says neither yes nor no`, excerpt(text));
}

/** The different entries of a list, or of a text that is cut at the separators or is a list in JSON. */
export function listIn(value: TypedJson | undefined, separators: RegExp): string[] {
  const text = textIn(value);
  const entries = Array.isArray(value) ? value.map(textIn) : (jsonListIn(text) ?? text.split(separators));
  return [...new Set(entries.map((entry) => entry.trim()).filter(Boolean))];
}

/** The different levels of paths such as `Camping > Tents`. */
export function levelsOf(paths: readonly string[]): string[] {
  return listIn(
    paths.flatMap((path) => path.normalize().split('>')),
    />/,
  );
}

/**
 * Every level of a platform's categories. Its webhooks don't give them, and would take them out of `category` again.
 * @param paths nothing if the file has no such column
 */
export function categoryPath(paths: readonly string[] | undefined): Patch {
  if (paths === undefined) return {};
  const levels = levelsOf(paths);
  return { category_path: levels.length > 0 ? levels : null };
}

function jsonListIn(text: string): string[] | undefined {
  if (!text.startsWith('[')) return undefined;
  try {
    return (JSON.parse(text) as unknown[]).map(String);
  } catch {
    return undefined;
  }
}

/** What a row says of its price. A JSON number is exact, so it is not read as a text is. */
export interface PriceCells {
  readonly regular: string | JsonLiteral;
  readonly sale?: string | JsonLiteral | undefined;
  readonly saleStarts?: string | undefined;
  readonly saleEnds?: string | undefined;
}

const DAY_MS = 86_400_000;

/**
 * The sale price while the sale is on, and otherwise the regular one. Nothing if the row has no price.
 * @throws RefusedProduct
 */
export function currentPrice(cells: PriceCells, line: number, reading: ProductReading): Price | undefined {
  const regular = priceIn(cells.regular, line, reading);
  const sale = priceIn(cells.sale ?? '', line, reading);
  // Feeds fill the column with zeros, or with the regular price, where there is no sale.
  if (sale === undefined || sale.amount <= 0 || sale.amount >= (regular?.amount ?? Infinity)) return regular;
  const { saleStarts = '', saleEnds = '' } = cells;
  const hasStarted = saleStarts === '' || hasPassed(saleStarts, 0);
  const hasEnded = saleEnds !== '' && hasPassed(saleEnds, saleEnds.includes(':') ? 0 : DAY_MS);
  if (hasStarted === true && hasEnded === false)
    return { ...sale, currency: sale.currency ?? regular?.currency };
  if (hasStarted !== false && hasEnded !== true)
    reading.report.notes.add('the dates of the sale cannot be read, so the regular price is taken', line);
  return regular;
}

function priceIn(
  cell: string | JsonLiteral,
  line: number,
  { prices, report }: ProductReading,
): Price | undefined {
  const text = cell instanceof JsonLiteral ? cell.text : cell;
  if (text === '' || isPlaceholder(text)) return undefined;
  if (cell instanceof JsonLiteral && Number.isFinite(Number(text)))
    return { amount: Number(text), currency: undefined };
  const price = prices.read(text, `on line ${report.placeOf(line)}`);
  if (price !== undefined) return price;
  if (/\p{N}/u.test(text)) throw new RefusedProduct('the price cannot be read', excerpt(text));
  report.notes.add('the price is a word, so the product has none', line, excerpt(text));
  return undefined;
}

/** Nothing if the text is no date, or if the answer depends on whether its day or its month comes first. */
function hasPassed(date: string, lengthMs: number): boolean | undefined {
  const times = DATE_ORDERS.flatMap((order) => readDate(date, order) ?? []);
  const answers = new Set(times.map((time) => time + lengthMs <= Date.now()));
  return answers.size === 1 ? answers.has(true) : undefined;
}
