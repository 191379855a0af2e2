// Turns JSON records into baskets. A record that is already a basket keeps its text, so that no number or key is
// changed on the way, and only gains an id if it has none.
import { findNodeAtLocation, type Node, type ParseError, parse, parseTree } from 'jsonc-parser';
import type { BasketKeys } from '../basket/basket.ts';
import { parseIsoDate } from '../basket/date.ts';
import { maxExportedBytes } from '../basket/size.ts';
import type { JsonContents } from './formats/file-format.ts';
import type { FileBasket, FileReading } from './order-file.ts';
import { basketOfShopOrder, shopOrderIn } from './shop-baskets.ts';

const LENIENT = { allowTrailingComma: true, disallowComments: true };
/** A shop's order is far longer than the basket that it gives. */
const MAX_SHOP_ORDER_LENGTH = 16 * 1024 * 1024;

type JsonObject = Record<string, unknown>;

/** Reads all the records, and gives the way to walk their baskets. */
export async function readJsonBaskets(
  contents: JsonContents,
  reading: FileReading,
): Promise<() => Iterable<FileBasket>> {
  const { format, spooled, ids, report } = reading;
  const { keys, maxBasketBytes } = format;
  const maxLength = maxExportedBytes(maxBasketBytes);
  const tooLong = `longer than the ${maxBasketBytes} bytes that a basket may have`;
  report.choices.set('format', `JSON baskets, ${contents.encoding}`);
  for await (const records of contents.records(Math.max(maxLength, MAX_SHOP_ORDER_LENGTH)))
    for (const { line, text } of records)
      if (text === undefined || (text.length > maxLength && !/"line_?items"/i.test(text)))
        report.refused.add(tooLong, line);
      else spooled.add(null, line, text);

  return function* baskets() {
    for (const part of spooled.parts()) {
      const { line } = part;
      const basket = parseObject(part.text);
      if (basket === undefined) {
        report.refused.add('not a whole, valid JSON object', line);
        continue;
      }
      const found = Object.hasOwn(basket, keys.items) ? undefined : shopOrderIn(part.text);
      if (found !== undefined) {
        report.choices.set('format', `${found.platform} orders in JSON, ${contents.encoding}`);
        const converted = basketOfShopOrder(found.order, line, reading);
        if (converted !== undefined) yield converted;
        continue;
      }
      // In valid JSON a line end is only ever white space.
      const text = part.text.replace(/[\r\n]\s*/g, '');
      // Derived ids are a stored format, so the date in them is read strictly, as it always has been.
      const [time, items] = [parseIsoDate(textOf(basket[keys.date] ?? '')), itemIds(basket, keys)];
      report.summary.add(new Set(items), time);
      const given = basket[keys.id] ?? '';
      if (given !== '') {
        yield { line, id: textOf(given), text };
        continue;
      }
      report.choices.set('basket', ids.description);
      const id = ids.next(time, items);
      yield { line, id, text: withId(text, basket, keys.id, id) };
    }
  };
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
