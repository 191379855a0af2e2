// After an import, names the items that a shop would not want to recommend. They are judged from the files, since
// beside a cluster the baskets may not be searchable yet.

import type { RelateitClient } from '../../api/client.ts';
import type { OrderFile } from '../../import/file.ts';
import { looksLikeFee } from '../../product/fees.ts';
import type { Product } from '../../product/product.ts';
import { counted } from '../../text/counted.ts';
import { excerpt } from '../../text/excerpt.ts';
import { DEFAULT_URL } from '../flags/shared.ts';
import { printable, shellWord } from './terminal.ts';

interface Fee {
  readonly id: string;
  readonly name: string | undefined;
  readonly baskets: number;
}

const FEES_SHOWN = 20;
/** Each costs a request. */
const FEES_ASKED_ABOUT = 200;

/** Empty if there is nothing to advise. */
export async function feeAdvice(files: readonly OrderFile[], client: RelateitClient): Promise<string> {
  // A backup with products is of a shop that has seen this advice.
  const fees = feesIn(files.filter(({ report }) => report.products === 0));
  const shown: Fee[] = [];
  let asked = 0;
  let canAsk = true;
  for (const fee of fees.slice(0, FEES_ASKED_ABOUT)) {
    if (shown.length === FEES_SHOWN) break;
    asked++;
    let product: Product | undefined;
    try {
      if (canAsk) product = await client.getProduct(fee.id);
    } catch {
      // The baskets are in, and a sidecar whose cluster is down must not make that look like a failure.
      canAsk = false;
    }
    // A shop that has said `hidden: false` has decided too.
    const isDecided = product?.hidden !== undefined || product?.available === false;
    if (!isDecided && looksLikeFee(fee.id, product?.name ?? fee.name)) shown.push(fee);
  }
  if (shown.length === 0) return '';
  const rest = fees.length - asked;
  return [
    'These items look like postage, fees or discounts, which a shop would not recommend:',
    ...shown.map(({ id, name, baskets }) =>
      printable(`  ${excerpt(id)}${name ? ` (${name})` : ''}, in ${counted(baskets, 'basket')}`),
    ),
    ...(rest > 0 ? [`  and up to ${rest} more, which the explorer lists`] : []),
    'To hide them, run:',
    ...shown.map(({ id }) => `  ${hidingCommand(id, client.url)}`),
  ].join('\n');
}

/** Those in the most baskets first. */
function feesIn(files: readonly OrderFile[]): Fee[] {
  const fees = new Map<string, Fee>();
  for (const { summary } of files.map(({ report }) => report))
    for (const { id, baskets } of summary.topItems()) {
      const name = summary.nameOf(id);
      if (looksLikeFee(id, name)) fees.set(id, { id, name, baskets: baskets + (fees.get(id)?.baskets ?? 0) });
    }
  return [...fees.values()].sort((a, b) => b.baskets - a.baskets);
}

function hidingCommand(id: string, url: string): string {
  const address = url === (process.env.RELATEIT_URL ?? DEFAULT_URL) ? '' : `--url ${shellWord(url)} `;
  return `relateit products set ${address}${id.startsWith('-') ? '-- ' : ''}${shellWord(id)} hidden=true`;
}
