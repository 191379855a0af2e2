import { Command } from 'commander';
import type { RelateitClient } from '../../api/client.ts';
import { LISTS, type ListEdit } from '../../product/list-edit.ts';
import { type MemberValue, memberOf, type Scalar } from '../../product/product.ts';
import { excerpt } from '../../text/excerpt.ts';
import { connect } from '../calls/connection.ts';
import { loadPatiently } from '../calls/upload.ts';
import { withUrl } from '../flags/shared.ts';
import { printable } from '../output/terminal.ts';

const PAIR = /^([^=]+?)([+-]?)=(.*)$/s;
const TEXTS = ['name', 'url', 'image', 'currency', 'parent'];

const EXAMPLES = `
Examples:
  relateit products set POST hidden=true
  relateit products set lamp price=19.50 name='Camping lamp'
  relateit products set lamp pins=batteries,bulb    a list
  relateit products set lamp bans+=candle           add to a list; -= takes out
  relateit products set lamp pins=                  remove a member`;

export function productsSetCommand(): Command {
  return withUrl(new Command('set').addHelpText('after', EXAMPLES))
    .description("change some of a product's members, and keep the others")
    .argument('<id>', "the item's id")
    .argument('<key=value...>', 'such as hidden=true')
    .action(runSet);
}

async function runSet(id: string, pairs: readonly string[], { url }: { url: string }): Promise<void> {
  const client = connect(url);
  const members = new Map<string, MemberValue | null>();
  const edits: ListEdit[] = [];
  for (const pair of pairs) {
    const [, key, operator, text = ''] = PAIR.exec(pair) ?? [];
    if (key === undefined) throw new Error(`${excerpt(pair)} is not KEY=VALUE, such as hidden=true.`);
    if (key === 'id') throw new Error('the id cannot be changed. Set the other id, and forget this one.');
    const value = text === '' ? null : await memberValue(key, text);
    const isFirst = !members.has(key) && !edits.some(({ list }) => list === key);
    if (operator === '' && isFirst) members.set(key, value);
    else if (isList(key) && !members.has(key) && (await takesListEdits(client))) {
      const action = operator === '-' ? 'remove' : 'add';
      for (const item of [value ?? []].flat()) edits.push({ list: key, action, item: String(item) });
    } else {
      const before = members.has(key) ? members.get(key) : memberOf(await client.getProduct(id), key);
      members.set(key, edited(before, value, operator === '-'));
    }
    const currency = key === 'price' ? (await priceIn(text))?.currency : undefined;
    if (currency !== undefined) members.set('currency', currency);
  }
  if (members.size > 0) await sendMembers(client, id, members);
  if (edits.length > 0) await sendEdits(client, id, edits);
}

async function sendMembers(
  client: RelateitClient,
  id: string,
  members: ReadonlyMap<string, MemberValue | null>,
): Promise<void> {
  const change = JSON.stringify({ id, ...Object.fromEntries(members) });
  const [refusal] = (await loadPatiently((ndjson) => client.mergeProducts(ndjson), `${change}\n`)).refused;
  if (refusal !== undefined) throw new Error(refusal.message);
  const said = [...members].map(
    ([key, value]) => `${key} ${value === null ? 'is removed' : `is ${JSON.stringify(value)}`}`,
  );
  console.log(printable(`${id}: ${said.join(', ')}.`));
}

async function sendEdits(client: RelateitClient, id: string, edits: readonly ListEdit[]): Promise<void> {
  await client.editLists(edits.map((edit) => ({ id, ...edit })));
  const said = edits.map(
    ({ list, action, item }) => `${JSON.stringify(item)} is ${action === 'add' ? 'in' : 'not in'} ${list}`,
  );
  console.log(printable(`${id}: ${said.join(', ')}.`));
}

function isList(key: string): key is ListEdit['list'] {
  return LISTS.some((list) => list === key);
}

/** A sidecar of release 0.3.0 takes only whole lists. */
async function takesListEdits(client: RelateitClient): Promise<boolean> {
  const call = { method: 'GET', path: '/openapi.json', member: 'paths' } as const;
  return '/v1/list-edits' in (await client.request<{ paths: object }>(call)).paths;
}

/** A text that does not fit its member is sent as it is, and the sidecar then says what would. */
async function memberValue(key: string, text: string): Promise<MemberValue> {
  const { listIn, truthOf } = await import('../../import/products/cell-values.ts');
  if (TEXTS.includes(key)) return text;
  if (isList(key)) return listIn(text, /,/);
  if (key === 'price') return (await priceIn(text))?.amount ?? text;
  if (key === 'hidden' || key === 'available') return truthOf(text) ?? text;
  if (!/^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?|[["].*)$/s.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${excerpt(text)} starts like JSON but is not. Write a list as ${key}='["a","b"]'.`);
  }
}

async function priceIn(text: string): Promise<{ amount: number; currency?: string } | undefined> {
  const { PriceColumn } = await import('../../import/products/prices.ts');
  return new PriceColumn('point').read(text, '');
}

/** An empty list removes the member. */
function edited(
  before: MemberValue | null | undefined,
  value: MemberValue | null,
  takesOut: boolean,
): Scalar[] | null {
  const [earlier, given] = [[before ?? []].flat(), [value ?? []].flat()];
  const isGiven = (entry: Scalar): boolean => given.map(String).includes(String(entry));
  const others = earlier.filter((entry) => !isGiven(entry));
  const list = takesOut ? others : [...others, ...given];
  return list.length === 0 ? null : list;
}
