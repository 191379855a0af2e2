import { printParseErrorCode, visit } from 'jsonc-parser';

/** Numbers and booleans are the text that was sent, and objects are maps, so that any key is only a key. */
export type Json = string | null | Json[] | JsonObject;
export type JsonObject = Map<string, Json>;

export class MalformedJsonError extends Error {}

const MAX_DEPTH = 32;

/**
 * Reads JSON, with trailing commas allowed.
 * @param onRepeatedKey told of a key that an object has twice; the later value wins
 */
export function parseJson(text: string, onRepeatedKey: (key: string) => void): Json {
  if (!text.isWellFormed()) {
    throw new MalformedJsonError(
      'Some bytes are not valid text. Send UTF-8, or name the encoding as the charset in Content-Type.',
    );
  }
  if (text.trim() === '') throw new MalformedJsonError('The body is empty.');
  const root: Json[] = [];
  const parents: (Json[] | JsonObject)[] = [];
  let container: Json[] | JsonObject = root;
  let key = '';
  const add = (value: Json): void => {
    if (Array.isArray(container)) container.push(value);
    else {
      if (container.has(key)) onRepeatedKey(key);
      container.set(key, value);
    }
  };
  const open = (child: Json[] | JsonObject): void => {
    add(child);
    if (parents.push(container) > MAX_DEPTH)
      throw new MalformedJsonError(`The JSON is nested more than ${MAX_DEPTH} deep.`);
    container = child;
  };
  const close = (): void => {
    container = parents.pop() ?? root;
  };
  visit(
    text,
    {
      onObjectBegin: () => open(new Map()),
      onArrayBegin: () => open([]),
      onObjectEnd: close,
      onArrayEnd: close,
      onObjectProperty: (name) => {
        key = whole(name);
      },
      onLiteralValue: (value: unknown, offset, length) => {
        if (typeof value === 'string') add(whole(value));
        else add(value === null ? null : text.slice(offset, offset + length));
      },
      onError: (code, _offset, _length, line, column) => {
        const fault = printParseErrorCode(code)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
        throw new MalformedJsonError(
          `The JSON is malformed at line ${line + 1}, column ${column + 1}: ${fault}.`,
        );
      },
    },
    { allowTrailingComma: true, disallowComments: true },
  );
  return root[0] ?? null;
}

/** An escape such as `\ud83d` alone has no UTF-8 form, so it could be neither stored nor asked for. */
function whole(text: string): string {
  if (text.isWellFormed()) return text;
  throw new MalformedJsonError('A string holds half of a surrogate pair, which is not text.');
}
