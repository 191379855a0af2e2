import { createWriteStream } from 'node:fs';
import { lstat, rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { RULE_COUNT_HEADER, type RuleOptions } from '../api/rules.ts';
import { checkedBaskets } from '../import/check.ts';
import { DEFAULT_FORMAT, type OrderFile, type ReadOptions } from '../import/file.ts';
import { readOrderFile } from '../import/orders/read.ts';
import { Spool } from '../import/spool.ts';
import { BasketList } from '../rules/basket-list.ts';
import { Pacer } from '../rules/pacer.ts';
import { RuleTable } from '../rules/rule-table.ts';
import { writeRules } from '../rules/write.ts';
import { counted } from '../text/counted.ts';
import { SidecarClient } from './client.ts';
import { formatReport } from './import-report.ts';
import { withParameters } from './item-calls.ts';
import { warnOfPending } from './pending-warning.ts';
import { withProgress } from './progress.ts';
import { print, printable } from './terminal.ts';

interface RulesFlags extends RuleOptions, ReadOptions {
  readonly url: string;
  readonly output?: string;
}

/** The rules as text, in pieces. */
interface RuleSource {
  readonly total: number;
  /** Each with the number of rules that have come so far. */
  readonly pieces: AsyncIterable<{ readonly text: string | Buffer; readonly written: number }>;
  /** The baskets of the files that could not be counted. */
  readonly refused: number;
}

/** With the heading, a sheet of Excel has one row more. */
const EXCEL_RULES = 2 ** 20 - 1;

export async function runRules(paths: readonly string[], flags: RulesFlags): Promise<void> {
  const { minFrequency, minConfidence, minLift, top, output } = flags;
  const format = flags.format ?? (/\.csv$/i.test(output ?? '') ? 'csv' : 'ndjson');
  const options = { minFrequency, minConfidence, minLift, top, format };
  const { total, pieces, refused } =
    paths.length > 0 ? await fromFiles(paths, flags, options) : await fromSidecar(flags.url, options);

  const write = async (show: (share: number) => void): Promise<void> => {
    async function* texts(): AsyncIterable<string | Buffer> {
      for await (const { text, written } of pieces) {
        yield text;
        show(written / Math.max(1, total));
      }
    }
    if (output !== undefined) return save(texts(), output);
    for await (const text of texts()) await print(text);
  };
  // A bar would be drawn among the rules.
  if (output === undefined && process.stdout.isTTY) await write(() => {});
  else await withProgress(`writing ${counted(total, 'rule')}`, write);

  if (output !== undefined) console.error(`Wrote ${counted(total, 'rule')} to ${printable(output)}.`);
  if (format === 'csv' && total > EXCEL_RULES)
    console.error(
      `Excel opens only the first ${counted(EXCEL_RULES, 'rule')}. For fewer, use --top or --min-frequency.`,
    );
  if (refused > 0)
    throw new Error(`the rules lack ${counted(refused, 'basket')}. Mend the lines named above.`);
}

async function fromFiles(
  paths: readonly string[],
  reading: ReadOptions,
  options: RuleOptions,
): Promise<RuleSource> {
  const spool = new Spool();
  const baskets = new BasketList();
  const numbers = new Map<string, number>();
  let refused = 0;
  const add = (file: OrderFile, show: (share: number) => void): void => {
    for (const { id, basket } of checkedBaskets(file)) {
      // As in a sidecar, a basket replaces an earlier one of its id.
      const earlier = numbers.get(id);
      if (earlier !== undefined) baskets.replaced.add(earlier);
      numbers.set(id, baskets.add(basket));
      show(Math.min(1, baskets.length / file.size));
    }
  };
  for (const path of paths) {
    const file = await withProgress(`reading ${path}`, (show) =>
      readOrderFile(path, reading, DEFAULT_FORMAT, spool, show),
    );
    await withProgress(`checking ${path}`, async (show) => add(file, show));
    console.error(formatReport(file));
    refused += file.report.refused.total;
  }
  spool.close();
  if (baskets.length === 0) throw new Error('no basket was found.');
  const table = await RuleTable.of(baskets, options, new Pacer());
  return { total: await table.count(), pieces: writeRules(table, options.format), refused };
}

async function fromSidecar(url: string, options: RuleOptions): Promise<RuleSource> {
  const client = new SidecarClient(url);
  await warnOfPending(client);
  const { headers, chunks } = await withProgress('waiting for the sidecar to count', () =>
    client.open(withParameters('/v1/rules', options)),
  );
  const total = Number(headers[RULE_COUNT_HEADER] ?? 0);
  async function* pieces(): RuleSource['pieces'] {
    const countLines = lineCounter(options.format === 'csv');
    let written = options.format === 'csv' ? -1 : 0;
    for await (const text of chunks) {
      written += countLines(text);
      yield { text, written };
    }
    // A proxy may turn a broken connection into a proper end.
    if (written < total)
      throw new Error(`the export ended after ${Math.max(0, written)} of ${total} rules. Run it again.`);
  }
  return { total, pieces: pieces(), refused: 0 };
}

const LINE_FEED = 0x0a;
const QUOTE = 0x22;

/** Counts the lines that end in each chunk. In CSV, a line break within quotes ends none. */
function lineCounter(isCsv: boolean): (chunk: Buffer) => number {
  let isQuoted = false;
  return (chunk) => {
    let lines = 0;
    let quote = isCsv ? chunk.indexOf(QUOTE) : -1;
    for (let end = chunk.indexOf(LINE_FEED); ; end = chunk.indexOf(LINE_FEED, end + 1)) {
      for (; quote >= 0 && (end < 0 || quote < end); quote = chunk.indexOf(QUOTE, quote + 1))
        isQuoted = !isQuoted;
      if (end < 0) return lines;
      if (!isQuoted) lines++;
    }
  };
}

/** A file gets its name only once it is whole. A link or a device, such as /dev/stdout, is written as it is. */
async function save(texts: AsyncIterable<string | Buffer>, path: string): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  if (existing !== undefined && !existing.isFile()) return pipeline(texts, createWriteStream(path));
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(texts, createWriteStream(partial, { mode: existing?.mode }));
    await rename(partial, path);
  } catch (error) {
    throw new Error(`${path} was not written: ${(error as Error).message}`);
  } finally {
    await rm(partial, { force: true });
  }
}
