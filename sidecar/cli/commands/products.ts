import { Command } from 'commander';
import { connect, warnOfPending } from '../calls/connection.ts';
import { withUrl } from '../flags/shared.ts';
import { print, printable } from '../output/terminal.ts';
import { productsImportCommand } from './products-import.ts';
import { productsSetCommand } from './products-set.ts';

export function productsCommand(): Command {
  return new Command('products')
    .description('tell a running sidecar what the shop sells, and steer what it shows')
    .addCommand(productsImportCommand())
    .addCommand(
      withUrl(new Command('export'))
        .description('print every product as NDJSON that products import reads')
        .action(runProductsExport),
    )
    .addCommand(productsSetCommand())
    .addCommand(
      withUrl(new Command('forget'))
        .description("forget products; the items' baskets stay")
        .argument('<id...>', "the items' ids")
        .action(runForget),
    );
}

async function runProductsExport({ url }: { url: string }): Promise<void> {
  const client = connect(url);
  await warnOfPending(client);
  for await (const chunk of (await client.exportProducts()).chunks()) await print(chunk);
}

async function runForget(ids: readonly string[], { url }: { url: string }): Promise<void> {
  const client = connect(url);
  for (const id of ids) {
    // It is forgotten in any case, as a sidecar beside a cluster may not have seen it yet.
    const known = await client.getProduct(id);
    await client.deleteProduct(id);
    console.log(printable(known === undefined ? `${id} had no product.` : `Forgot the product ${id}.`));
  }
}
