// An API wraps its records in an envelope, as in `{"orders": [...]}`. A reply may be too large to parse whole,
// so the envelope is blanked out of the stream by counting brackets, and what remains is a plain array.
import { UnreadableFileError } from '../file.ts';

/** The keys from the outer object down to the list, such as `/data/orders/edges`. */
type KeyPath = string;

export const ORDER_LISTS = /^(\/data)?\/(orders(\/edges|\/nodes)?|baskets|transactions)$|^\/data$/;
export const PRODUCT_LISTS = /^(\/data)?\/products(\/edges|\/nodes)?$|^\/(data|results)$/;
const MAX_KEY_LENGTH = 64;

/** Follows JSON one character at a time, and knows under which keys it stands. */
class KeyTracker {
  /** For each open bracket, the last text that stood right inside it. Before a value, that is its key. */
  readonly #keys: string[] = [];
  #inString = false;
  #escaped = false;

  get depth(): number {
    return this.#keys.length;
  }

  /** The path of the bracket that has just opened. */
  get path(): KeyPath {
    return this.depth > 4 ? '' : `/${this.#keys.slice(0, -1).join('/')}`;
  }

  /** Gives the character back if it is a bracket of the JSON itself. */
  take(sign: string): string | undefined {
    const last = this.#keys.length - 1;
    if (this.#inString) {
      if (sign === '"' && !this.#escaped) this.#inString = false;
      else if (last < 3 && (this.#keys[last]?.length ?? MAX_KEY_LENGTH) < MAX_KEY_LENGTH)
        this.#keys[last] += sign;
      this.#escaped = sign === '\\' && !this.#escaped;
      return undefined;
    }
    if (sign === '"' && last >= 0) [this.#inString, this.#keys[last]] = [true, ''];
    if (sign === '{' || sign === '[') this.#keys.push('');
    else if (sign === '}' || sign === ']') this.#keys.pop();
    else return undefined;
    return sign;
  }
}

/** Where the first object has its records, if it is an envelope. One with another list beside them is a record. */
export function findEnvelope(start: string, lists: RegExp): KeyPath | undefined {
  const tracker = new KeyTracker();
  let found: KeyPath | undefined;
  for (let at = 0; at < start.length; at++) {
    const bracket = tracker.take(start[at] as string);
    if (bracket !== undefined && tracker.depth === 0) break;
    if (bracket !== '[') continue;
    const holdsRecords = lists.test(tracker.path) && !/^\s*["\d]/.test(start.slice(at + 1));
    if (found === undefined && holdsRecords) found = tracker.path;
    else if (tracker.depth === 1 || (tracker.depth === 2 && !/^\/(errors|links)$/.test(tracker.path)))
      return undefined;
  }
  return found;
}

/** The lists alone, on their own lines still. Several replies may follow each other, as pages do. */
export async function* withoutEnvelope(chunks: AsyncIterable<string>, path: KeyPath): AsyncIterable<string> {
  const tracker = new KeyTracker();
  let [listDepth, line, hadList] = [0, 1, false];
  for await (const chunk of chunks) {
    let [kept, from] = ['', 0];
    for (let at = 0; at < chunk.length; at++) {
      const sign = chunk[at] as string;
      const bracket = tracker.take(sign);
      if (sign === '\n') line++;
      if (listDepth > 0) {
        if (tracker.depth < listDepth) [kept, listDepth] = [kept + chunk.slice(from, at + 1), 0];
      } else if (bracket === '[' && tracker.path === path)
        [listDepth, from, hadList] = [tracker.depth, at, true];
      else if (sign === '\n') kept += sign;
      else if (bracket !== undefined && tracker.depth === 0) {
        if (!hadList)
          throw new UnreadableFileError(
            `the JSON that ends on line ${line} has no list under "${path.slice(1)}", as the first has. Is it an error reply?`,
          );
        hadList = false;
      }
    }
    yield listDepth > 0 ? kept + chunk.slice(from) : kept;
  }
  if (tracker.depth > 0 && listDepth === 0)
    throw new UnreadableFileError(`the JSON is cut short on line ${line}.`);
}
