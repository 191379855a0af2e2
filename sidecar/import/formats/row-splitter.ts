import { UnreadableFileError } from '../file.ts';

export interface RawRow {
  readonly line: number;
  readonly cells: string[];
}

const MAX_ROW_LENGTH = 4 * 1024 * 1024;

/**
 * Cuts delimited text into rows: RFC 4180, and also rows of any width, spaces around a quoted cell, and quotes
 * within a bare one (`9" peg`). csv-parse, which the tests hold this against, can't allow the last two together,
 * and builds an error for every row that is not as wide as the first: under a title, that is every row.
 */
export class RowSplitter {
  readonly #delimiter: string;
  #held = '';
  #line = 1;

  constructor(delimiter: string) {
    this.#delimiter = delimiter;
  }

  /** The rows that this chunk completes. Its line ends are `\n`. */
  *push(chunk: string): Iterable<RawRow> {
    const text = this.#held + chunk;
    let from = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', from)) {
      const plain = text.slice(from, end);
      const row = plain.includes('"')
        ? this.#quotedRow(text, from, end)
        : { cells: plain.split(this.#delimiter), end, breaks: 0 };
      if (row === undefined) break;
      yield { line: this.#line, cells: row.cells };
      this.#line += 1 + row.breaks;
      from = row.end + 1;
    }
    this.#held = text.slice(from);
    if (this.#held.length > MAX_ROW_LENGTH)
      throw new UnreadableFileError(
        `the row on line ${this.#line} is over 4 MB. Is a quote left open there?`,
      );
  }

  *end(): Iterable<RawRow> {
    if (this.#held !== '') yield* this.push('\n');
    if (this.#held !== '') throw this.#strayQuote();
  }

  /** Nothing when the row goes on in the next chunk. `lineEnd` is the first line end after `from`. */
  #quotedRow(
    text: string,
    from: number,
    lineEnd: number,
  ): { cells: string[]; end: number; breaks: number } | undefined {
    const delimiter = this.#delimiter;
    const cells: string[] = [];
    let [at, end] = [from, lineEnd];
    for (;;) {
      while (text[at] === ' ') at++;
      let next: number | undefined;
      if (text[at] === '"') {
        let close = text.indexOf('"', at + 1);
        while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
        const spansLines = close > end;
        if (spansLines) end = text.indexOf('\n', close);
        if (close < 0 || end < 0) return undefined;
        next = this.#cellEnd(text, close + 1);
        if (next !== undefined) cells.push(text.slice(at + 1, close).replaceAll('""', '"'));
        else if (spansLines) throw this.#strayQuote();
      }
      if (next === undefined) {
        next = at;
        while (next < end && !text.startsWith(delimiter, next)) next++;
        cells.push(text.slice(at, next));
      }
      if (next >= end) return { cells, end, breaks: end === lineEnd ? 0 : this.#breaksIn(cells) };
      at = next + delimiter.length;
    }
  }

  /** Where the cell ends if only spaces follow its closing quote. */
  #cellEnd(text: string, afterQuote: number): number | undefined {
    for (let at = afterQuote; ; at++) {
      if (text[at] === '\n' || text.startsWith(this.#delimiter, at)) return at;
      if (text[at] !== ' ') return undefined;
    }
  }

  /** A cell with exactly a row's delimiters for each of its line breaks is rows between two stray quotes. */
  #breaksIn(cells: readonly string[]): number {
    let total = 0;
    for (const cell of cells) {
      const breaks = cell.split('\n').length - 1;
      const delimiters = cell.split(this.#delimiter).length - 1;
      if (breaks > 0 && cells.length > 3 && delimiters === breaks * (cells.length - 1))
        throw this.#strayQuote();
      total += breaks;
    }
    return total;
  }

  #strayQuote(): UnreadableFileError {
    return new UnreadableFileError(
      `a quote opens on line ${this.#line} and is not closed, so it would swallow the rows below. Close or remove it.`,
    );
  }
}
