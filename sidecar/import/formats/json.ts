// JSON objects: one a line (NDJSON), in an array, one after another, or in the envelope of an API's reply.
import { type JSONVisitor, visit } from 'jsonc-parser';
import { RecordSplitter } from '../../basket/records.ts';
import { type JsonValue, MalformedJsonError, parseJson } from '../../text/json.ts';
import { UnreadableFileError } from '../file.ts';
import { type Row, rowOf, tableOf } from '../table/table.ts';
import type { FileFormat, JsonContents, SourceText } from './file-format.ts';
import { findEnvelope, ORDER_LISTS, withoutEnvelope } from './json-envelope.ts';

/** An object, perhaps in an array, below at most a few lines of comment. */
const JSON_START =
  /^\s*(?:[^\s[{][^\n"]*\n\s*){0,3}(?:\[\s*)?\{\s*(?:"(?:[^"\\\n]|\\.)*"\s*:|'[^'\n]*'\s*:|\/[/*])/;
const EMPTY_START = /^\s*(?:\[\s*\]\s*)?$|^\s*(?:\[\s*)?\{\s*\}\s*(?:$|[,\]]|\{\s*"[^"]*"\s*:)/;
/** A whole line of comment, or the fence around text copied from a page. */
const COMMENT = /^(```|#|\/\/)[^\n]*\s*$/;

export const json: FileFormat = {
  async open(source) {
    const text = await source.text();
    // An empty sidecar's export is empty, and that is no basket rather than no table.
    if (!JSON_START.test(text.start) && !EMPTY_START.test(text.start) && !hasObjectLine(text.start))
      return undefined;
    return jsonRecords(text, hasUnindentedObjects(text.start));
  },
};

/** @param asOneArray cut at brackets alone, where otherwise a `{` at the start of a line also starts a record */
export function jsonRecords(text: SourceText, asOneArray: boolean): JsonContents {
  const chunks = (lists: RegExp): AsyncIterable<string> => {
    const envelope = findEnvelope(text.start, lists);
    if (envelope !== undefined) return withoutEnvelope(text.chunks(), envelope);
    return asOneArray ? inBrackets(text) : withoutComments(text);
  };
  return {
    kind: 'json',
    encoding: text.encoding,
    async *records(maxLength, lists) {
      const splitter = new RecordSplitter(maxLength);
      const isData = (record: { text: string | undefined }): boolean => !COMMENT.test(record.text ?? '');
      for await (const chunk of chunks(lists)) yield splitter.push(chunk).filter(isData);
      yield splitter.end().filter(isData);
    },
  };
}

/** NDJSON whose first line is broken. */
function hasObjectLine(start: string): boolean {
  return /^\s*(?:\[\s*)?\{/.test(start) && /^[ \t]*\{\s*"[^"\n]*"\s*:/m.test(start);
}

/** Whether the objects are valid as far as they can be seen, and one holds a line that starts with `{`. */
function hasUnindentedObjects(start: string): boolean {
  if (!/[[,:]\s*\n\{/.test(start)) return false;
  const text = start
    .slice(start.search(/^[ \t]*[[{]/m))
    .replace(/```\s*$/, '')
    .trim();
  if (text.startsWith('[')) return false;
  let [depth, found, broken] = [0, false, false];
  const visitor: JSONVisitor = {
    onObjectBegin: (_offset, _length, _line, column) => {
      if (depth++ > 0 && column === 0) found = true;
    },
    onObjectEnd: () => void depth--,
    // The objects are read as an array, so the commas between them are missing, and the end is cut off.
    onError: (_, offset) => {
      if (depth > 0 && offset <= text.length) broken = true;
    },
  };
  try {
    visit(`[${text}`, visitor, { allowTrailingComma: true });
  } catch {
    // It is nested deeply enough to exhaust the stack.
    return false;
  }
  return found && !broken;
}

async function* inBrackets(text: SourceText): AsyncIterable<string> {
  yield '[';
  yield* withoutComments(text);
  yield ']';
}

/** Of the comments above the JSON, only the line ends are kept, so that lines keep their numbers. */
async function* withoutComments(text: SourceText): AsyncIterable<string> {
  const comments = /^\s*(?:(?:```|#|\/\/).*\n\s*)*/.exec(text.start)?.[0] ?? '';
  let skipped = comments.length;
  yield comments.replace(/[^\n]/g, '');
  for await (const chunk of text.chunks()) {
    yield chunk.slice(skipped);
    skipped = Math.max(0, skipped - chunk.length);
  }
}

// JSON lists of items, such as `[["tent", "peg"], ["gas"]]`, or one such list a line. Each list becomes a row.

const COMMENTS = /^\s*(?:(?:```|#|\/\/).*\n\s*)*/.source;
const LIST_OF_LISTS = new RegExp(
  String.raw`${COMMENTS}(?:\{\s*"(?:baskets|transactions|orders|data)"\s*:\s*)?\[\s*\[\s*(?:["\d\]]|null)`,
);
const LIST_A_LINE = new RegExp(String.raw`${COMMENTS}\[\s*"(?:[^"\\\n]|\\.)*"\s*[,\]]`);
const MAX_LIST_LENGTH = 4 * 1024 * 1024;

export const jsonLists: FileFormat = {
  async open(source) {
    const text = await source.text();
    const nested = LIST_OF_LISTS.test(text.start);
    if (!nested && !LIST_A_LINE.test(text.start)) return undefined;
    const { records } = jsonRecords(text, !nested);
    const eachRow = async (take: (row: Row) => void): Promise<void> => {
      for await (const batch of records(MAX_LIST_LENGTH, ORDER_LISTS))
        for (const { line, text: list } of batch)
          take(rowOf(line, itemsIn(list, line)) ?? { line, cells: [] });
    };
    return { kind: 'table', candidates: [await tableOf(`JSON lists, ${text.encoding}`, eachRow, 'items')] };
  },
};

function itemsIn(text: string | undefined, line: number): string[] {
  let list: JsonValue = null;
  try {
    list = parseJson(text ?? '', () => {});
  } catch (error) {
    if (!(error instanceof MalformedJsonError)) throw error;
  }
  if (Array.isArray(list) && list.every((item) => item === null || typeof item === 'string'))
    return list.map((item) => item ?? 'null');
  throw new UnreadableFileError(
    `line ${line} is not a whole JSON list of texts or numbers, of 4 MB at most. Is the file cut short?`,
  );
}
