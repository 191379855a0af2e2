// Turns the bytes of JSON or YAML into text. Bytes that are not valid in their encoding become half a surrogate pair,
// which real text never holds. So decoding never fails, and a later `isWellFormed` refuses only the basket or the value
// that holds them.
import { isUtf8 } from 'node:buffer';
import { StringDecoder } from 'node:string_decoder';
import iconv from 'iconv-lite';
import { excerpt } from './excerpt.ts';

export class UnknownCharsetError extends Error {}

/** Stands for invalid bytes. The usual replacement character can't, because a sender may have written that. */
const UNREADABLE = '\udc80';
const REPLACEMENT = '\ufffd';
const NOTHING: Buffer = Buffer.alloc(0);

type Decode = (bytes: Buffer, last: boolean) => string;

/**
 * Decodes a chunk at a time. A byte-order mark decides the encoding, then the zero bytes of UTF-16, then the
 * declared charset. With none of these it is UTF-8.
 */
export class TextReader {
  readonly #charset: string | undefined;
  #start = NOTHING;
  #decode: Decode | undefined;

  constructor(charset?: string) {
    this.#charset = charset;
  }

  read(bytes: Buffer, last: boolean): string {
    if (this.#decode !== undefined) return this.#decode(bytes, last);
    const start = this.#start.length === 0 ? bytes : Buffer.concat([this.#start, bytes]);
    if (start.length < 4 && !last) {
      this.#start = start;
      return '';
    }
    this.#decode = decoderFor(start, this.#charset);
    const text = this.#decode(start, last);
    return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
  }
}

export function decodeText(bytes: Buffer, charset?: string): string {
  return new TextReader(charset).read(bytes, true);
}

function decoderFor(start: Buffer, charset: string | undefined): Decode {
  const [first, second] = [start[0], start[1]];
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return utf16(false);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return utf16(true);
  const marked = first === 0xef && second === 0xbb && start[2] === 0xbf;
  if (marked || charset === undefined || /^(utf-?(8|16)|(us-)?ascii)/i.test(charset)) return utf8();
  if (!iconv.encodingExists(charset)) {
    throw new UnknownCharsetError(`The charset ${excerpt(charset)} is not known. Send UTF-8.`);
  }
  const legacy = iconv.getDecoder(charset);
  return (bytes, last) =>
    (legacy.write(bytes) + (last ? (legacy.end() ?? '') : '')).replaceAll(REPLACEMENT, UNREADABLE);
}

function utf16(bigEndian: boolean): Decode {
  const decoder = new StringDecoder('utf16le');
  let odd = NOTHING;
  return (chunk, last) => {
    const bytes = Buffer.concat([odd, chunk]);
    const units = bytes.subarray(0, bytes.length & ~1);
    odd = bytes.subarray(units.length);
    const text = decoder.write(bigEndian ? units.swap16() : units);
    return last ? text + decoder.end() + (odd.length > 0 ? UNREADABLE : '') : text;
  };
}

function utf8(): Decode {
  let unfinished = NOTHING;
  return (chunk, last) => {
    let bytes = unfinished.length === 0 ? chunk : Buffer.concat([unfinished, chunk]);
    if (!last) {
      const end = endOfWholeCharacters(bytes);
      unfinished = bytes.subarray(end);
      bytes = bytes.subarray(0, end);
    }
    if (isUtf8(bytes)) return bytes.toString();
    // Split at the replacement characters that the sender wrote, so that any others must come from invalid bytes.
    return bytes
      .toString('latin1')
      .split('\xef\xbf\xbd')
      .map((part) => Buffer.from(part, 'latin1').toString().replaceAll(REPLACEMENT, UNREADABLE))
      .join(REPLACEMENT);
  };
}

/** Where to cut a chunk of UTF-8 so that a character which continues in the next chunk is left out. */
function endOfWholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) break;
    // A leading byte starts with as many ones as its character has bytes.
    if (byte >= 0xc0) return Math.clz32(~(byte << 24)) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
