import type { Findings } from '../import/findings.ts';
import type { OrderFile } from '../import/order-file.ts';
import { printable } from './terminal.ts';

export function labelled(label: string, text: string): string {
  return `  ${label.padEnd(11)}${printable(text)}`;
}

/** How a file was read, and what was left out of it and why. */
export function accountOf({ path, account }: OrderFile): string {
  return [
    printable(path),
    ...[...account.choices].map(([label, choice]) => labelled(label, choice)),
    ...linesOf('skipped', account.skipped),
    ...linesOf('note', account.notes),
    ...linesOf('refused', account.refused),
  ].join('\n');
}

function linesOf(label: string, findings: Findings): string[] {
  return findings.list().map(({ reason, count, places }) => {
    const where = places.map(({ line, detail }) => (detail ? `${line} ${detail}` : line));
    const lines = `line${count > 1 ? 's' : ''} ${where.join(', ')}${count > places.length ? ', …' : ''}`;
    return labelled(label, `${count.toLocaleString('en-US')}: ${reason.replace(/\.$/, '')} (${lines})`);
  });
}
