import { analyse } from 'chardet';
import iconv from 'iconv-lite';

/** The detector names the ISO relative unless it meets a byte that only Windows uses, yet the files are Windows'. */
const WINDOWS_NAMES: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-7': 'windows-1253',
  'ISO-8859-8': 'windows-1255',
  'ISO-8859-9': 'windows-1254',
};
const LATIN = ['windows-1252', 'windows-1250', 'windows-1254'];

/** Signs such as ³ and ¹ inside a word are Polish ł and ą read with the wrong code page. */
const SIGN_IN_WORD = /\p{L}[\ufffd£¥¯³¹¼¾¿]\p{Ll}/u;

/** The code page of lines that are not UTF-8, or nothing when the evidence is too thin. */
export function guessCodePage(lines: readonly Buffer[]): string | undefined {
  // Only fields with such bytes are weighed: numbers and English headers would drown them.
  const fields = lines.flatMap((line) => line.toString('latin1').split(/[,;\t"]/));
  const text = [...new Set(fields.filter((field) => /[\x80-\xff]/.test(field)))].join(' ');
  const sample = Buffer.from(text, 'latin1');
  const count = (pattern: RegExp): number => text.match(pattern)?.join('').length ?? 0;
  // Latin scripts scatter their accents among ASCII letters; in the others whole words are high bytes.
  const latin = count(/[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){3,}/g) < count(/[\x80-\xff]/g) / 3;
  const ranked = analyse(sample)
    .map(({ name, confidence }) => ({ name: WINDOWS_NAMES[name] ?? name, confidence }))
    .filter(({ name }) => iconv.encodingExists(name) && !/^(UTF|ASCII)/.test(name))
    .filter(({ name }) => LATIN.includes(name) === latin && !SIGN_IN_WORD.test(iconv.decode(sample, name)))
    .filter(({ name }) => !iconv.decode(sample, name).includes('\ufffd'));
  const best = ranked[0];
  const lead = (best?.confidence ?? 0) - (ranked.find(({ name }) => name !== best?.name)?.confidence ?? 0);
  if (!latin) return best !== undefined && best.confidence >= 15 && lead >= 10 ? best.name : undefined;
  if (best !== undefined && text.length >= 200 && lead >= 10) return best.name;
  return LATIN.find((name) => !SIGN_IN_WORD.test(iconv.decode(sample, name)));
}
