// Turns JSON records into baskets. A record that is already a basket keeps its text, so that no number or key is
// changed on the way, and only gains an id if it has none.
import { findNodeAtLocation, type Node, type ParseError, parse, parseTree } from 'jsonc-parser';
import type { BasketKeys } from '../../basket/basket.ts';
import { parseIsoDate } from '../../basket/date.ts';
import { NAME_KEYS } from '../../basket/names.ts';
import { maxExportedBytes } from '../../basket/write.ts';
import { productInExport } from '../exported-product.ts';
import type { FileRecord, OrderFile } from '../file.ts';
import type { JsonContents } from '../formats/file-format.ts';
import { ORDER_LISTS } from '../formats/json-envelope.ts';
import { holdsProducts, isProductJson } from '../products/wrong-file.ts';
import { basketOfShopOrder, shopOrderIn } from './platform-orders.ts';
import type { FileReading } from './reading.ts';

const LENIENT = { allowTrailingComma: true, disallowComments: true };
/** A shop's order is far longer than the basket that it gives. */
const MAX_SHOP_ORDER_LENGTH = 16 * 1024 * 1024;

type JsonObject = Record<string, unknown>;

/** Reads all the records, and gives the ways to walk their baskets and an export's products. */
export async function readJsonBaskets(
  contents: JsonContents,
  reading: FileReading,
): Promise<Pick<OrderFile, 'baskets' | 'products'>> {
  const { format, spooled, ids, report } = reading;
  const { keys, maxBasketBytes } = format;
  const maxLength = maxExportedBytes(maxBasketBytes);
  const tooLong = `longer than the ${maxBasketBytes} bytes that a basket may have`;
  report.choices.set('format', `JSON baskets, ${contents.encoding}`);
  let areAllProducts: boolean | undefined;
  for await (const records of contents.records(Math.max(maxLength, MAX_SHOP_ORDER_LENGTH), ORDER_LISTS))
    for (const { line, text } of records) {
      const isRestored = text !== undefined && productInExport(text) !== undefined;
      if (areAllProducts !== false) areAllProducts = !isRestored && isProductJson(text ?? '', keys.items);
      if (isRestored) report.products++;
      if (text === undefined || (text.length > maxLength && !isRestored && !/"line_?items"/i.test(text)))
        report.refused.add(tooLong, line);
      else spooled.add(null, line, text);
    }
  if (areAllProducts) throw holdsProducts();

  function* products(): Iterable<FileRecord> {
    if (report.products === 0) return;
    for (const { line, texts } of spooled.groups()) {
      const product = productInExport(texts.join(''));
      if (product !== undefined) yield { line, id: String(product.id), text: JSON.stringify(product) };
    }
  }

  function* baskets(): Iterable<FileRecord> {
    for (const { line, texts } of spooled.groups()) {
      const record = texts.join('');
      if (report.products > 0 && productInExport(record) !== undefined) continue;
      const basket = parseObject(record);
      if (basket === undefined) {
        report.refused.add('not a whole, valid JSON object', line);
        continue;
      }
      const found = Object.hasOwn(basket, keys.items) ? undefined : shopOrderIn(record, reading.options);
      if (found !== undefined) {
        report.choices.set('format', `${found.platform} orders in JSON, ${contents.encoding}`);
        const converted = basketOfShopOrder(found.change, line, reading);
        if (converted !== undefined) yield converted;
        continue;
      }
      // In valid JSON a line end is only ever white space.
      const text = record.replace(/[\r\n]\s*/g, '');
      // Derived ids are a stored format, so the date in them is read strictly, as it always has been.
      const [time, items] = [parseIsoDate(textOf(basket[keys.date] ?? '')), itemIds(basket, keys)];
      report.summary.add(new Set(items), time, (item) => itemName(basket, keys, items.indexOf(item)));
      const given = basket[keys.id] ?? '';
      if (given !== '') {
        yield { line, id: textOf(given), text };
        continue;
      }
      report.choices.set('basket', ids.description);
      const id = ids.next(time, items);
      yield { line, id, text: withId(text, basket, keys.id, id) };
    }
  }

  return { baskets, products };
}

function parseObject(text: string): JsonObject | undefined {
  if (!text.startsWith('{')) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text);
  }
}

function parseLeniently(text: string): JsonObject | undefined {
  const errors: ParseError[] = [];
  try {
    const value = parse(text, errors, LENIENT);
    return errors.length === 0 ? value : undefined;
  } catch {
    // Nested deeply enough to exhaust the stack.
    return undefined;
  }
}

function textOf(value: unknown): string {
  return typeof value === 'object' ? '' : String(value);
}

function itemIds(basket: JsonObject, keys: BasketKeys): string[] {
  const items = basket[keys.items];
  return Array.isArray(items) ? items.map((item) => textOf(item?.[keys.id] ?? item)) : [];
}

function itemName(basket: JsonObject, keys: BasketKeys, at: number): string {
  const item = (basket[keys.items] as (JsonObject | null)[])[at];
  return textOf(NAME_KEYS.map((key) => item?.[key]).find(Boolean) ?? '');
}

function withId(text: string, basket: JsonObject, key: string, id: string): string {
  if (!Object.hasOwn(basket, key))
    return `{${JSON.stringify(key)}:"${id}"${Object.keys(basket).length > 0 ? ',' : ''}${text.slice(1)}`;
  try {
    const { offset, length } = findNodeAtLocation(parseTree(text, [], LENIENT) as Node, [key]) as Node;
    return `${text.slice(0, offset)}"${id}"${text.slice(offset + length)}`;
  } catch {
    // Nested too deeply to edit, and so for the sidecar, which refuses it.
    return text;
  }
}
