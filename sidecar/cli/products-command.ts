// The flags of `relateit products`. Each command loads its work only when it is run.
import { Command, InvalidArgumentError, Option } from 'commander';
import { DECIMAL_SIGNS } from '../import/file.ts';
import { repeated, withFormat, withUrl } from './flags.ts';

const SET_EXAMPLES = `
Examples:
  relateit products set POST hidden=true
  relateit products set lamp price=19.50 name='Camping lamp'
  relateit products set lamp pins=batteries,bulb    a list
  relateit products set lamp bans+=candle           add to a list; -= takes out
  relateit products set lamp pins=                  remove a member`;

export function productsCommand(): Command {
  return new Command('products')
    .description('tell a running sidecar what the shop sells, and steer what it shows')
    .addCommand(productsImportCommand())
    .addCommand(
      withUrl(new Command('export'))
        .description('print every product as NDJSON that products import reads')
        .action(async (options) => (await import('./export.ts')).runProductsExport(options)),
    )
    .addCommand(
      withUrl(new Command('set').addHelpText('after', SET_EXAMPLES))
        .description("change some of a product's members, and keep the others")
        .argument('<id>', "the item's id")
        .argument('<key=value...>', 'such as hidden=true')
        .action(async (id, pairs, options) => (await import('./products-set.ts')).runSet(id, pairs, options)),
    )
    .addCommand(
      withUrl(new Command('forget'))
        .description("forget products; the items' baskets stay")
        .argument('<id...>', "the items' ids")
        .action(async (ids, options) => (await import('./products-set.ts')).runForget(ids, options)),
    );
}

function productsImportCommand(): Command {
  const command = withUrl(new Command('import'))
    .description('merge files of products into a running sidecar')
    .argument(
      '<file...>',
      'a Shopify or WooCommerce export, a Google Merchant feed, CSV, Excel or JSON; - is standard input',
    )
    .option('--dry-run', 'show how the files are read, and send nothing')
    .option('--shop <url>', "the shop's address, to put before paths such as /products/lamp", shopAddress)
    .option('--currency <code>', 'the currency of prices that name none, such as EUR', currencyCode)
    .optionsGroup('For files that list all that the shop sells:')
    .option('--mark-missing', 'mark the products that they lack as unavailable')
    .addOption(
      new Option('--mark-sold', 'the same, and also the sold items that never had a product').implies({
        markMissing: true,
      }),
    )
    .option('--force', 'do so even for most of the catalogue')
    .optionsGroup('Columns, by name or by number from 1 (found by their usual names when not given):')
    .option('--id <column>', "the item's id, as orders have it")
    .option('--name <column>', 'the name, or none')
    .option('--link <column>', "the address of the product's page, or none")
    .option('--image <column>', 'the address of its picture, or none')
    .option('--price <column>', 'the price, or none')
    .option('--available <column>', 'whether it can be bought, as a word or a quantity, or none')
    .option('--parent <column>', "the id of a variant's product, or none")
    .option(
      '--keep <[member=]column>',
      'keep a column that is left out, or rename one; may be repeated',
      repeated,
    )
    .option('--drop <column>', 'leave a column out; may be repeated', repeated);
  return withFormat(command)
    .addOption(new Option('--decimal <sign>', 'how to read a price such as 1.234').choices(DECIMAL_SIGNS))
    .optionsGroup('Options:')
    .action(async (paths, options) =>
      (await import('./products-import.ts')).runProductsImport(paths, options),
    );
}

function shopAddress(value: string): string {
  const url = URL.parse(value.includes('://') ? value : `https://${value}`);
  if (url === null || !/^https?:$/.test(url.protocol) || url.username || url.search || url.hash)
    throw new InvalidArgumentError('It must be an address such as https://shop.example.');
  return url.href.replace(/\/+$/, '');
}

function currencyCode(value: string): string {
  if (!/^[a-z]{3}$/i.test(value))
    throw new InvalidArgumentError('It must be a code of three letters, such as EUR.');
  return value.toUpperCase();
}
