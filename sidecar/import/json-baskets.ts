import { findNodeAtLocation, type Node, type ParseError, parse, parseTree } from 'jsonc-parser';
import type { BasketKeys } from '../basket/basket.ts';
import { parseDate } from '../basket/date.ts';
import { type BasketRecord, RecordSplitter } from '../basket/records.ts';
import type { DerivedIds } from './derived-ids.ts';
import type { BasketFormat } from './options.ts';
import type { Account, FileBasket } from './order-file.ts';
import type { SpooledFile } from './spool.ts';

const LENIENT = { allowTrailingComma: true, disallowComments: true };
/** A whole line of comment, or the fence around text copied from a page. */
const COMMENT = /^(```|#|\/\/)[^\n]*$/;

type JsonObject = Record<string, unknown>;

/** Cuts JSON or NDJSON into baskets, whose text stays as it is but for an id where there is none. */
export async function readJson(
  chunks: AsyncIterable<string>,
  { keys, maxBasketBytes }: BasketFormat,
  spooled: SpooledFile,
  ids: DerivedIds,
  account: Account,
): Promise<() => Iterable<FileBasket>> {
  const splitter = new RecordSplitter(maxBasketBytes);
  const keep = ({ line, text }: BasketRecord): void => {
    if (text === undefined)
      account.refused.add(`longer than the ${maxBasketBytes} bytes that a basket may have`, line);
    else if (!COMMENT.test(text)) spooled.add(null, line, text);
  };
  for await (const chunk of chunks) splitter.push(chunk).forEach(keep);
  splitter.end().forEach(keep);

  return function* baskets() {
    for (const part of spooled.parts()) {
      const { line } = part;
      const basket = parseObject(part.text);
      if (basket === undefined) {
        account.refused.add('not a whole, valid JSON object', line);
        continue;
      }
      // In valid JSON a line end is only ever white space.
      const text = part.text.replace(/[\r\n]\s*/g, '');
      const given = basket[keys.id] ?? '';
      if (given !== '') {
        yield { line, id: textOf(given), text };
        continue;
      }
      account.choices.set('basket', ids.description);
      const id = ids.next(parseDate(textOf(basket[keys.date] ?? '')), itemIds(basket, keys));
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
