import { Command } from 'commander';
import { RelateitError } from '../../api/client.ts';
import { exportedLineOf } from '../../import/exported-product.ts';
import { connect, warnOfPending } from '../calls/connection.ts';
import { withUrl } from '../flags/shared.ts';
import { print } from '../output/terminal.ts';

export function exportCommand(): Command {
  return withUrl(new Command('export'))
    .description('print every basket and product as NDJSON that import reads; for a backup, use backup')
    .action(runExport);
}

async function runExport({ url }: { url: string }): Promise<void> {
  const client = connect(url);
  await warnOfPending(client);
  for await (const chunk of (await client.exportBaskets()).chunks()) await print(chunk);
  const products = await client.exportProducts().catch((error) => {
    // The first release has no products.
    if (error instanceof RelateitError && error.status === 404) return undefined;
    throw error;
  });
  for await (const lines of products?.lines() ?? [])
    await print(lines.map((line) => `${exportedLineOf(line)}\n`).join(''));
}
