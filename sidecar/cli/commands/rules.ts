import { createWriteStream } from 'node:fs';
import { lstat, rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Command } from 'commander';
import { RULE_COUNT_HEADER, RULE_OPTIONS, type RuleOptions } from '../../api/rules.ts';
import type { OrderFile, ReadOptions } from '../../import/file.ts';
import { DEFAULT_FORMAT } from '../../import/file.ts';
import { counted } from '../../text/counted.ts';
import { connect, explain, warnOfPending } from '../calls/connection.ts';
import { withOptionFlags } from '../flags/query.ts';
import { withReading, withUrl } from '../flags/shared.ts';
import { formatReport } from '../output/import-report.ts';
import { withProgress } from '../output/progress.ts';
import { print, printable } from '../output/terminal.ts';

interface RulesFlags extends RuleOptions, ReadOptions {
  readonly url: string;
  readonly output?: string;
}

/** The rules as text, in pieces. */
interface RuleSource {
  readonly total: number;
  /** Each with the number of rules that have come so far. */
  readonly pieces: AsyncIterable<{ readonly text: string | Uint8Array; readonly written: number }>;
  /** The baskets of the files that could not be counted. */
  readonly refused: number;
}

/** With the heading, a sheet of Excel has one row more. */
const EXCEL_RULES = 2 ** 20 - 1;

export function rulesCommand(): Command {
  const command = new Command('rules')
    .description('print every rule "A goes with B", with its support, confidence and lift')
    .argument('[file...]', 'order files that import reads; without any, a running sidecar is asked')
    .option('-o, --output <file>', 'write to this file, as CSV if its name ends in .csv');
  return withReading(withOptionFlags(withUrl(command), RULE_OPTIONS)).action(runRules);
}

async function runRules(paths: readonly string[], flags: RulesFlags): Promise<void> {
  const { minFrequency, minConfidence, minLift, top, output } = flags;
  const format = flags.format ?? (/\.csv$/i.test(output ?? '') ? 'csv' : 'ndjson');
  const options = { minFrequency, minConfidence, minLift, top, format };
  const { total, pieces, refused } =
    paths.length > 0 ? await fromFiles(paths, flags, options) : await fromSidecar(flags.url, options);

  const write = async (show: (share: number) => void): Promise<void> => {
    async function* texts(): AsyncIterable<string | Uint8Array> {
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
  const { checkedBaskets } = await import('../../import/check.ts');
  const { readOrderFile } = await import('../../import/orders/read.ts');
  const { Spool } = await import('../../import/spool.ts');
  const { BasketList } = await import('../../rules/basket-list.ts');
  const { Slicer } = await import('../../slicer.ts');
  const { RuleTable } = await import('../../rules/rule-table.ts');
  const { writeRules } = await import('../../rules/write.ts');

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
  const table = await RuleTable.of(baskets, options, new Slicer());
  return { total: await table.count(), pieces: writeRules(table, options.format), refused };
}

async function fromSidecar(url: string, options: RuleOptions): Promise<RuleSource> {
  const client = connect(url);
  await warnOfPending(client);
  const { headers, chunks } = await withProgress('waiting for the sidecar to count', () =>
    client.exportRules(options),
  );
  const total = Number(headers.get(RULE_COUNT_HEADER) ?? 0);
  async function* pieces(): RuleSource['pieces'] {
    const countLines = lineCounter(options.format === 'csv');
    let written = options.format === 'csv' ? -1 : 0;
    for await (const text of chunks()) {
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
function lineCounter(isCsv: boolean): (chunk: Uint8Array) => number {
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
async function save(texts: AsyncIterable<string | Uint8Array>, path: string): Promise<void> {
  const existing = await lstat(path).catch(() => undefined);
  if (existing !== undefined && !existing.isFile()) return pipeline(texts, createWriteStream(path));
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(texts, createWriteStream(partial, { mode: existing?.mode }));
    await rename(partial, path);
  } catch (error) {
    throw new Error(`${path} was not written: ${explain(error)}`);
  } finally {
    await rm(partial, { force: true });
  }
}
