// A backup is lines of JSON: a header, a row for each thing that the sidecar keeps, and an end mark with the number of
// rows and their SHA-256. So a file that was cut, even at the end of a line, or changed can't pass for a whole one.
import { createHash } from 'node:crypto';
import { type Change, encodeChange } from '../journal/change.ts';
import { InvalidBackupError, readRow } from './rows.ts';

const FORMAT = 1;

/** How every backup begins. */
export const BACKUP_START = '{"relateit":"backup"';

export async function* backupLines(contents: AsyncIterable<Change>, taken: number): AsyncIterable<string> {
  yield `${BACKUP_START},"format":${FORMAT},"taken":"${new Date(taken).toISOString()}"}\n`;
  const hash = createHash('sha256');
  let rows = 0;
  for await (const change of contents) {
    const line = `${encodeChange(change)}\n`;
    hash.update(line);
    rows++;
    yield line;
  }
  yield `${JSON.stringify({ end: true, rows, sha256: hash.digest('hex') })}\n`;
}

/**
 * The changes of a backup. Only its last step tells whether the backup is whole.
 * @throws InvalidBackupError
 */
export async function* readBackup(bytes: AsyncIterable<Buffer>): AsyncIterable<Change> {
  const hash = createHash('sha256');
  let [line, rows] = [0, 0];
  let end: { rows?: unknown; sha256?: unknown } | undefined;
  for await (const { text, isEnded } of linesIn(bytes)) {
    if (++line === 1) checkHeader(text);
    else if (text === '') continue;
    else if (end !== undefined)
      throw new InvalidBackupError(
        `it goes on after its end mark, at line ${line}. Restore one backup at a time.`,
      );
    else if (text.startsWith('{"end":')) end = objectIn(text);
    else if (isEnded) {
      hash.update(`${text}\n`);
      rows++;
      yield readRow(text, line);
    }
  }
  if (line === 0) throw new InvalidBackupError('it is empty.');
  if (end === undefined)
    throw new InvalidBackupError(`it is cut short: it ends at line ${line}, with no end mark.`);
  if (end.rows !== rows)
    throw new InvalidBackupError(
      `it is damaged: it has ${rows} rows, and its end mark says ${Number(end.rows)}.`,
    );
  if (end.sha256 !== hash.digest('hex'))
    throw new InvalidBackupError('it is damaged: its rows do not match their checksum.');
}

function checkHeader(text: string): void {
  if (!text.startsWith(BACKUP_START))
    throw new InvalidBackupError(
      'it was not made by "relateit backup". Give an export or a file of orders to "relateit import".',
    );
  const { format = FORMAT } = objectIn(text) ?? {};
  if (format !== FORMAT)
    throw new InvalidBackupError(
      `it has format ${JSON.stringify(format).slice(0, 20)}, and this release reads ${FORMAT}. Restore it with the release that wrote it.`,
    );
}

function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A byte-order mark, CRLF and the UTF-16 of a redirect in Windows PowerShell make no difference. */
async function* linesIn(bytes: AsyncIterable<Buffer>): AsyncIterable<{ text: string; isEnded: boolean }> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let held = '';
  for await (const chunk of bytes) {
    decoder ??= new TextDecoder(chunk[0] === 0xff && chunk[1] === 0xfe ? 'utf-16le' : 'utf-8');
    const [first = '', ...others] = decoder.decode(chunk, { stream: true }).split('\n');
    held += first;
    for (const next of others) {
      yield { text: held.trim(), isEnded: true };
      held = next;
    }
  }
  if (held !== '') yield { text: held.trim(), isEnded: false };
}
