import type { BasketSummary } from '../../import/basket-summary.ts';
import type { FileRecord, OrderFile } from '../../import/file.ts';
import type { ProductFile, ProductSummary } from '../../import/products/product-file.ts';
import type { ImportReport } from '../../import/report.ts';
import { counted } from '../../text/counted.ts';
import { excerpt } from '../../text/excerpt.ts';
import { printable } from './terminal.ts';

const TOP_ITEMS = 5;
const RECORDS_SHOWN = 3;
const SHOWN_LENGTH = 300;

export function labelled(label: string, text: string): string {
  return `  ${label.padEnd(10)} ${printable(text)}`;
}

/** How a file was read, what came out, and what was left out and why. */
export function formatReport({ path, report }: OrderFile): string {
  const { summary, cancelledOrders, products } = report;
  return framed(path, report, [
    ...summaryLines(summary),
    ...(cancelledOrders > 0 ? [labelled('cancelled', `${counted(cancelledOrders, 'order')} left out`)] : []),
    ...(products > 0 ? [labelled('products', figure(products))] : []),
  ]);
}

export function formatProductReport({ path, report }: ProductFile, summary: ProductSummary): string {
  const { products, variants, unavailable, linkable, prices } = summary;
  if (products === 0) return framed(path, report, []);
  const found = `${counted(products, 'product')}, of which ${counted(variants, 'variant')} and ${figure(unavailable)} unavailable`;
  return framed(path, report, [
    labelled('found', found),
    labelled('linkable', `${figure(linkable)} with a name and an address`),
    ...(prices === undefined ? [] : [labelled('prices', `${prices.lowest} to ${prices.highest}`)]),
  ]);
}

/** The first records, as a dry run shows them, and how many there are in all. */
export function preview(
  records: Iterable<FileRecord>,
  report: ImportReport,
): { lines: string[]; count: number } {
  const lines: string[] = [];
  let count = 0;
  for (const { line, text } of records)
    if (count++ < RECORDS_SHOWN)
      lines.push(
        labelled(
          `line ${report.placeOf(line)}`,
          text.length > SHOWN_LENGTH ? `${text.slice(0, SHOWN_LENGTH)}…` : text,
        ),
      );
  return { lines, count };
}

/** The last line of an import. */
export function formatOutcome(
  sent: string,
  url: string | undefined,
  files: readonly { report: ImportReport }[],
): string {
  const outcome = url === undefined ? `Dry run, nothing sent: ${sent} to send` : `Sent ${sent} to ${url}`;
  return `${outcome}; ${counted(totalOf(files, 'skipped'), 'row')} skipped, ${totalOf(files, 'refused')} refused.`;
}

export function totalOf(files: readonly { report: ImportReport }[], kind: 'skipped' | 'refused'): number {
  return files.reduce((sum, { report }) => sum + report[kind].total, 0);
}

function framed(path: string, report: ImportReport, summary: readonly string[]): string {
  return [
    printable(path),
    ...[...report.choices].map(([label, choice]) => labelled(label, choice)),
    ...summary,
    ...findingLines('skipped', 'skipped', report),
    ...findingLines('note', 'notes', report),
    ...findingLines('refused', 'refused', report),
  ].join('\n');
}

function summaryLines(summary: BasketSummary): string[] {
  const { baskets, differentItems, overflowed, medianSize, largestSize, dates } = summary;
  if (baskets === 0) return [];
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  const items = (overflowed ? 'over ' : '') + counted(differentItems, 'different item');
  const top = summary.topItems(TOP_ITEMS).map((item) => `${excerpt(item.id)} (${figure(item.baskets)})`);
  return [
    labelled('found', `${counted(baskets, 'basket')}, ${items}`),
    labelled('sizes', `median ${figure(medianSize)}, largest ${figure(largestSize)}`),
    ...(dates === undefined ? [] : [labelled('period', `${day(dates.first)} to ${day(dates.last)}`)]),
    labelled('top items', top.join(', ')),
  ];
}

function findingLines(label: string, kind: 'skipped' | 'notes' | 'refused', report: ImportReport): string[] {
  return report[kind].list().map(({ reason, count, places }) => {
    const where = places.flatMap(({ line, detail }) =>
      line === undefined ? [] : `${report.placeOf(line)} ${detail ?? ''}`.trimEnd(),
    );
    const lines = ` (line${count > 1 ? 's' : ''} ${where.join(', ')}${count > places.length ? ', …' : ''})`;
    return labelled(label, `${figure(count)}: ${reason.replace(/\.$/, '')}${where.length > 0 ? lines : ''}`);
  });
}

function figure(count: number): string {
  return count.toLocaleString('en-US');
}
