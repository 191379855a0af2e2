import { listIn, truthOf } from '../import/products/cell-values.ts';
import { PriceColumn } from '../import/products/prices.ts';
import { LISTS, type ListEdit } from '../product/list-edit.ts';
import { type MemberValue, memberOf, type Scalar } from '../product/product.ts';
import { excerpt } from '../text/excerpt.ts';
import { SidecarClient } from './client.ts';
import { printable } from './terminal.ts';
import { waitNotice } from './upload.ts';

const PAIR = /^([^=]+?)([+-]?)=(.*)$/s;
const LIST_EDITS = '/v1/list-edits';
const TEXTS = ['name', 'url', 'image', 'currency', 'parent'];

export async function runSet(id: string, pairs: readonly string[], { url }: { url: string }): Promise<void> {
  const client = new SidecarClient(url);
  const members = new Map<string, MemberValue | null>();
  const edits: ListEdit[] = [];
  for (const pair of pairs) {
    const [, key, operator, text = ''] = PAIR.exec(pair) ?? [];
    if (key === undefined) throw new Error(`${excerpt(pair)} is not KEY=VALUE, such as hidden=true.`);
    if (key === 'id') throw new Error('the id cannot be changed. Set the other id, and forget this one.');
    const value = text === '' ? null : memberValue(key, text);
    const isFirst = !members.has(key) && !edits.some(({ list }) => list === key);
    if (operator === '' && isFirst) members.set(key, value);
    else if (isList(key) && !members.has(key) && (await takesListEdits(client))) {
      const action = operator === '-' ? 'remove' : 'add';
      for (const item of [value ?? []].flat()) edits.push({ list: key, action, item: String(item) });
    } else {
      const before = members.has(key) ? members.get(key) : memberOf(await client.product(id), key);
      members.set(key, edited(before, value, operator === '-'));
    }
    const currency = key === 'price' ? priceIn(text)?.currency : undefined;
    if (currency !== undefined) members.set('currency', currency);
  }
  if (members.size > 0) await sendMembers(client, id, members);
  if (edits.length > 0) await sendEdits(client, id, edits);
}

async function sendMembers(
  client: SidecarClient,
  id: string,
  members: ReadonlyMap<string, MemberValue | null>,
): Promise<void> {
  const change = JSON.stringify({ id, ...Object.fromEntries(members) });
  const [refusal] = (await client.load(['POST', '/v1/products'], `${change}\n`, waitNotice())).refused;
  if (refusal !== undefined) throw new Error(refusal.message);
  const said = [...members].map(
    ([key, value]) => `${key} ${value === null ? 'is removed' : `is ${JSON.stringify(value)}`}`,
  );
  console.log(printable(`${id}: ${said.join(', ')}.`));
}

async function sendEdits(client: SidecarClient, id: string, edits: readonly ListEdit[]): Promise<void> {
  await client.post(
    LIST_EDITS,
    edits.map((edit) => ({ id, ...edit })),
    'accepted',
  );
  const said = edits.map(
    ({ list, action, item }) => `${JSON.stringify(item)} is ${action === 'add' ? 'in' : 'not in'} ${list}`,
  );
  console.log(printable(`${id}: ${said.join(', ')}.`));
}

export async function runForget(ids: readonly string[], { url }: { url: string }): Promise<void> {
  const client = new SidecarClient(url);
  for (const id of ids) {
    // It is forgotten in any case, as a sidecar beside a cluster may not have seen it yet.
    const known = await client.product(id);
    await client.forgetProduct(id);
    console.log(printable(known === undefined ? `${id} had no product.` : `Forgot the product ${id}.`));
  }
}

function isList(key: string): key is ListEdit['list'] {
  return LISTS.some((list) => list === key);
}

/** A sidecar of release 0.3.0 takes only whole lists. */
async function takesListEdits(client: SidecarClient): Promise<boolean> {
  return LIST_EDITS in (await client.get<{ paths: object }>('/openapi.json', 'paths')).paths;
}

/** A text that does not fit its member is sent as it is, and the sidecar then says what would. */
function memberValue(key: string, text: string): MemberValue {
  if (TEXTS.includes(key)) return text;
  if (isList(key)) return listIn(text, /,/);
  if (key === 'price') return priceIn(text)?.amount ?? text;
  if (key === 'hidden' || key === 'available') return truthOf(text) ?? text;
  if (!/^(true|false|-?(0|[1-9]\d{0,14})(\.\d+)?|[["].*)$/s.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${excerpt(text)} starts like JSON but is not. Write a list as ${key}='["a","b"]'.`);
  }
}

function priceIn(text: string): ReturnType<PriceColumn['read']> {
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
