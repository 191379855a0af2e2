import { once } from 'node:events';

/** Writes a piece of a long output, and waits while the reader is behind. */
export async function print(piece: Uint8Array | string): Promise<void> {
  if (!process.stdout.write(piece)) await once(process.stdout, 'drain');
}

/** Text from a file or a sidecar, with nothing left in it that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (sign) =>
    sign === '\n' ? '\\n' : `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Rows in aligned columns; those from `firstNumber` on are set to the right. */
export function table(rows: readonly (readonly string[])[], firstNumber: number): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, at) => Math.max(...cells.map((row) => widthOf(row[at] ?? '')))) ?? [];
  const pad = (cell: string, at: number): string => {
    const gap = ' '.repeat((widths[at] ?? 0) - widthOf(cell));
    return at < firstNumber ? cell + gap : gap + cell;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

/** East Asian characters and emoji take two cells, and combining marks none. */
function widthOf(text: string): number {
  const wide = /[\u3000-\u9fff\uac00-\ud7a3\uff01-\uff60\p{Emoji_Presentation}]/gu;
  return [...text.replace(/\p{M}/gu, '').replace(wide, '..')].length;
}

/** A user's text as one word of a command that is printed to be pasted into a POSIX shell. */
export function shellWord(text: string): string {
  if (/^\w[\w:/.,@+-]*$/.test(text)) return text;
  if (printable(text) === text) return `'${text.replaceAll("'", `'\\''`)}'`;
  // What a terminal would obey can't be printed as it is, so it is spelled as its bytes.
  const escaped = [...Buffer.from(text)].map((byte) => {
    const sign = String.fromCharCode(byte);
    return /[\w .-]/.test(sign) ? sign : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `$'${escaped.join('')}'`;
}
