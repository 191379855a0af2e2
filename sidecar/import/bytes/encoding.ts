// Turns bytes into text. A byte-order mark or --encoding decides. Otherwise the file is UTF-8 if all of it is valid
// UTF-8, and only then is a legacy code page guessed.
import { isAscii, isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { UnreadableFileError } from '../file.ts';
import { type Bytes, firstChunk } from './input.ts';

export interface Text {
  /** The encoding's name, and whether it is a guess. */
  readonly encoding: string;
  /** From the start each time, with no byte-order mark and every line end as `\n`. */
  chunks(): AsyncIterable<string>;
}

const MARKS = { fffe0000: 'UTF-32LE', '0000feff': 'UTF-32BE', fffe: 'UTF-16LE', feff: 'UTF-16BE' };
const SAMPLE_LINES = 2000;
const MAX_LINE_LENGTH = 4 * 1024 * 1024;

/** @param declared the code page that the file names. It stands in for the guess, as a file saved again may be UTF-8. */
export async function decode(bytes: Bytes, given: string | undefined, declared?: string): Promise<Text> {
  if (given !== undefined && !iconv.encodingExists(given))
    throw new UnreadableFileError(`--encoding ${given} is not known. Try utf-8, utf-16le or windows-1252.`);
  let known = given ?? wideEncoding(await firstChunk(bytes));
  if (known === undefined && declared !== undefined && iconv.encodingExists(declared))
    known = (await isAllUtf8(bytes)) ? 'UTF-8' : (WINDOWS_NAMES[declared.toUpperCase()] ?? declared);
  const codePage = known === undefined ? await codePageOf(bytes) : undefined;
  const encoding = known ?? codePage ?? 'UTF-8';
  return {
    encoding: codePage === undefined ? encoding : `${codePage} (a guess; --encoding sets another)`,
    async *chunks() {
      const decoder = iconv.getDecoder(encoding);
      let afterReturn = false;
      for await (const chunk of bytes()) {
        const text = decoder.write(chunk);
        if (text === '') continue;
        yield (afterReturn && text[0] === '\n' ? text.slice(1) : text).replace(/\r\n?/g, '\n');
        afterReturn = text.endsWith('\r');
      }
      yield decoder.end() ?? '';
    },
  };
}

/** The text's lines, without their ends. */
export async function* textLines(text: Text): AsyncIterable<string> {
  let held = '';
  for await (const chunk of text.chunks()) {
    const lines = chunk.split('\n');
    lines[0] = held + lines[0];
    held = lines.pop() as string;
    if (held.length > MAX_LINE_LENGTH) throw new UnreadableFileError('a line is over 4 MB long.');
    yield* lines;
  }
  yield held;
}

/** By the byte-order mark or, with none, by the zero that UTF-16 puts beside each ASCII character. */
function wideEncoding(head: Buffer): string | undefined {
  const marked = Object.entries(MARKS).find(([mark]) => head.toString('hex', 0, 4).startsWith(mark));
  if (marked !== undefined) return marked[1];
  const start = head.subarray(0, 512);
  const zeros = (side: number): number => start.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) > start.length / 8) return odd > even ? 'UTF-16LE' : 'UTF-16BE';
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what tells binary data from text
  if (start.toString('latin1').split(/[\x01-\x08\x0e-\x19]/).length - 1 > 2 + start.length / 50)
    throw new UnreadableFileError('this is not text. Save it as CSV, .xlsx or JSON.');
  return undefined;
}

/** Nothing for UTF-8. The whole file is looked at, since its first accent may be on its last line. */
async function codePageOf(bytes: Bytes): Promise<string | undefined> {
  if (await isAllUtf8(bytes)) return undefined;
  const sample: Buffer[] = [];
  let [number, firstInvalid, valid] = [0, 0, 0];
  for await (const line of linesOf(bytes)) {
    number++;
    if (isAscii(line)) continue;
    if (isUtf8(line)) valid++;
    else firstInvalid ||= number;
    if (sample.length < SAMPLE_LINES) sample.push(line);
    else if (firstInvalid > 0) break;
  }
  // No code page gives a UTF-8 byte-order mark, or a UTF-8 accent inside a word, by chance.
  const hasUtf8 = /^\xef\xbb\xbf|[a-z]\xc3[\x80-\xbf][a-z ]/i.test(Buffer.concat(sample).toString('latin1'));
  if (hasUtf8 || valid > sample.length / 2)
    throw new UnreadableFileError(
      `the file is UTF-8, but line ${firstInvalid} is in another encoding. Mend that line, or pass ` +
        '--encoding utf-8 to read its stray bytes as "\ufffd".',
    );
  const guess = guessCodePage(sample);
  if (guess !== undefined) return guess;
  throw new UnreadableFileError(
    `line ${firstInvalid} is not UTF-8, and there is too little such text to tell its encoding. Name it with ` +
      '--encoding, such as windows-1252, windows-1251, gbk, shift_jis or euc-kr.',
  );
}

async function isAllUtf8(bytes: Bytes): Promise<boolean> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes()) {
    const joined = held.length === 0 ? chunk : Buffer.concat([held, chunk]);
    // The last character may go on in the next chunk.
    let cut = joined.length - 1;
    while (cut > 0 && cut > joined.length - 4 && ((joined[cut] as number) & 0xc0) === 0x80) cut--;
    if (!isUtf8(joined.subarray(0, cut))) return false;
    held = joined.subarray(cut);
  }
  return isUtf8(held);
}

async function* linesOf(bytes: Bytes): AsyncIterable<Buffer> {
  let held = '';
  for await (const chunk of bytes()) {
    const lines = (held + chunk.toString('latin1')).split(/\r?\n|\r(?!$)/);
    held = (lines.pop() as string).slice(-chunk.length - 65_536);
    for (const line of lines) yield Buffer.from(line, 'latin1');
  }
  yield Buffer.from(held, 'latin1');
}

// Guesses the code page of text that is not UTF-8. chardet ranks the candidates by letter statistics, and those that
// would give nonsense, such as a sign in the middle of a word, are struck out.

/** chardet, like many a file, names an ISO code page for text in the Windows one, which has the same letters and more. */
export const WINDOWS_NAMES: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};
const LATIN = ['windows-1252', 'windows-1250', 'windows-1254'];

/** Signs such as ³ and ¹ inside a word are Polish ł and ą read with the wrong code page. */
const SIGN_IN_WORD = /\p{L}[\ufffd£¥¯³¹¼¾¿]\p{Ll}/u;

/** What other scripts give under a wrong code page: a hole, or a capital in the middle of a word. */
const MISREAD = /\ufffd|[а-яά-ώ][А-ЯΑ-Ω]/;

/** The code page of lines that are not UTF-8, or nothing when the evidence is too thin. */
export function guessCodePage(lines: readonly Buffer[]): string | undefined {
  // Only fields with such bytes are weighed: numbers and English headers would drown them.
  const fields = lines.flatMap((line) => line.toString('latin1').split(/[,;\t"]/));
  const text = [...new Set(fields.filter((field) => /[\x80-\xff]/.test(field)))].join(' ');
  const sample = Buffer.from(text, 'latin1');
  const latin = isLatin(text);
  const ranked = analyse(sample)
    .map(({ name, confidence }) => ({ name: WINDOWS_NAMES[name] ?? name, confidence }))
    .filter(({ name }) => /^(windows-|Shift_JIS|GB18030|Big5|EUC-)/.test(name))
    .filter(({ name }) => LATIN.includes(name) === latin && !SIGN_IN_WORD.test(iconv.decode(sample, name)))
    .filter(({ name }) => !MISREAD.test(iconv.decode(sample, name)));
  const best = ranked[0];
  const lead = (best?.confidence ?? 0) - (ranked.find(({ name }) => name !== best?.name)?.confidence ?? 0);
  // A few letters, however often they are repeated, fit many code pages.
  const varied = new Set(sample.filter((byte) => byte > 0x7f)).size >= 12;
  if (!latin)
    return varied && best !== undefined && best.confidence >= 15 && lead >= 10 ? best.name : undefined;
  if (best !== undefined && text.length >= 200 && lead >= 10) return best.name;
  return LATIN.find((name) => !SIGN_IN_WORD.test(iconv.decode(sample, name)));
}

/** Latin scripts scatter their accents among ASCII letters. In the others at least every second byte is high. */
function isLatin(bytes: string): boolean {
  const count = (pattern: RegExp): number => bytes.match(pattern)?.join('').length ?? 0;
  return count(/(?:[\x80-\xff][\x40-\x7e]?){4,}|[\x80-\xff]{3}/g) < count(/[\x80-\xff]/g) / 2;
}
