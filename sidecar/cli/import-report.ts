import type { BasketSummary } from '../import/basket-summary.ts';
import type { OrderFile } from '../import/order-file.ts';
import type { ImportReport } from '../import/report.ts';
import { excerpt } from '../text/excerpt.ts';
import { counted, printable } from './terminal.ts';

const TOP_ITEMS = 5;

export function labelled(label: string, text: string): string {
  return `  ${label.padEnd(10)} ${printable(text)}`;
}

/** How a file was read, what came out, and what was left out and why. */
export function formatReport({ path, report }: OrderFile): string {
  const { choices, summary, cancelledOrders } = report;
  return [
    printable(path),
    ...[...choices].map(([label, choice]) => labelled(label, choice)),
    ...summaryLines(summary),
    ...(cancelledOrders > 0 ? [labelled('cancelled', `${counted(cancelledOrders, 'order')} left out`)] : []),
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
