// Cuts a stream of many baskets into one text for each, without parsing them and holding only one at a time.
// It is a small state machine that follows quotes and the depth of brackets: a record ends where its depth returns to
// zero. Whether a record is valid JSON is left to its reader.

/** The JSON text of one basket in a stream of many. */
export interface BasketRecord {
  /** The line on which it starts, from 1. */
  readonly line: number;
  /** Absent when the record was longer than the limit. */
  readonly text: string | undefined;
}

const [TAB, NEWLINE, RETURN, SPACE, QUOTE, COMMA, BACKSLASH, MARK] = [9, 10, 13, 32, 34, 44, 92, 0xfeff];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

/**
 * Reads NDJSON, JSON arrays, and objects spread over lines. Outside an array, a line that starts with `{` always
 * starts a record, so a line with an unclosed bracket does not swallow the good lines after it.
 */
export class RecordSplitter {
  readonly #maxLength: number;
  #line = 1;
  #previous = NEWLINE;
  #inArray = false;
  #inLines = false;
  /** The line on which the open record started; 0 between records. */
  #startLine = 0;
  /** The open record's text from earlier chunks, or undefined once that is too long. */
  #held: string | undefined = '';
  #depth = 0;
  #inString = false;
  #escaped = false;

  /** @param maxLength the most UTF-16 code units to hold of one record */
  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  /** The records that this chunk completes. */
  push(chunk: string): BasketRecord[] {
    const records: BasketRecord[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.#depth > 0 && !this.#escaped && !isLineEnd(this.#previous)) at = this.#skim(chunk, at);
      const code = chunk.charCodeAt(at);
      if (this.#startLine !== 0 && this.#endsBefore(code)) records.push(this.#take(chunk.slice(from, at)));
      if (this.#startLine === 0 && this.#startsRecord(code)) {
        this.#startLine = this.#line;
        from = at;
      }
      if (this.#startLine !== 0 && this.#closesRecord(code))
        records.push(this.#take(chunk.slice(from, at + 1)));
      if (code === RETURN || (code === NEWLINE && this.#previous !== RETURN)) this.#line++;
      this.#previous = code;
    }
    if (this.#startLine !== 0) this.#hold(chunk.slice(from));
    return records;
  }

  /** What is left at the end. An array that was never closed gives the record `[`, which no reader accepts. */
  end(): BasketRecord[] {
    if (this.#startLine !== 0 && (this.#depth > 0 || !this.#inArray)) return [this.#take('')];
    return this.#inArray ? [{ line: this.#line, text: '[' }] : [];
  }

  /**
   * The fast path, with its state in local variables. It returns the position of the next character that needs the
   * full checks: a line end, a backslash, the record's closing bracket or the last one of the chunk.
   */
  #skim(chunk: string, from: number): number {
    let inString = this.#inString;
    let depth = this.#depth;
    let at = from;
    for (const last = chunk.length - 1; at < last; at++) {
      const code = chunk.charCodeAt(at);
      if (code === QUOTE) inString = !inString;
      else if (code === BACKSLASH || isLineEnd(code)) break;
      else if (inString) continue;
      else if (code === OPEN_OBJECT || code === OPEN_LIST) depth++;
      else if (code !== CLOSE_OBJECT && code !== CLOSE_LIST) continue;
      else if (depth > 1) depth--;
      else break;
    }
    this.#inString = inString;
    this.#depth = depth;
    return at;
  }

  #startsRecord(code: number): boolean {
    if (code === SPACE || code === TAB || code === COMMA || code === MARK || isLineEnd(code)) return false;
    // Once the stream is known to be NDJSON, `[` starts one bad record, and not an array that holds all the rest.
    this.#inLines ||= !this.#inArray && code !== OPEN_LIST;
    if (this.#inLines || code !== (this.#inArray ? CLOSE_LIST : OPEN_LIST)) return true;
    this.#inArray = !this.#inArray;
    return false;
  }

  #endsBefore(code: number): boolean {
    if (this.#inArray) return this.#depth === 0 && !this.#inString && (code === COMMA || code === CLOSE_LIST);
    if (this.#depth === 0) return isLineEnd(code);
    return code === OPEN_OBJECT && isLineEnd(this.#previous);
  }

  #closesRecord(code: number): boolean {
    if (this.#inString) {
      if (this.#escaped) this.#escaped = false;
      else if (code === BACKSLASH) this.#escaped = true;
      else if (code === QUOTE || code === NEWLINE) this.#inString = false;
    } else if (code === QUOTE) this.#inString = true;
    else if (code === OPEN_OBJECT || code === OPEN_LIST) this.#depth++;
    else if ((code === CLOSE_OBJECT || code === CLOSE_LIST) && this.#depth > 0) return --this.#depth === 0;
    return false;
  }

  #hold(text: string): void {
    if (this.#held === undefined) return;
    this.#held = this.#held.length + text.length > this.#maxLength ? undefined : this.#held + text;
  }

  #take(rest: string): BasketRecord {
    this.#hold(rest);
    const record = { line: this.#startLine, text: this.#held };
    this.#startLine = this.#depth = 0;
    this.#inString = this.#escaped = false;
    this.#held = '';
    return record;
  }
}

function isLineEnd(code: number): boolean {
  return code === NEWLINE || code === RETURN;
}
