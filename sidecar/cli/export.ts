import { exportedLineOf } from '../import/exported-product.ts';
import { SidecarClient } from './client.ts';
import { warnOfPending } from './pending-warning.ts';
import { print } from './terminal.ts';

/** The baskets, and then the products. */
export async function runExport({ url }: { url: string }): Promise<void> {
  const client = new SidecarClient(url);
  await warnOfPending(client);
  for await (const chunk of client.stream('/v1/baskets')) await print(chunk);
  for await (const products of client.lines('/v1/products', true))
    await print(products.map((product) => `${exportedLineOf(product)}\n`).join(''));
}

export async function runProductsExport({ url }: { url: string }): Promise<void> {
  const client = new SidecarClient(url);
  await warnOfPending(client);
  for await (const chunk of client.stream('/v1/products')) await print(chunk);
}
