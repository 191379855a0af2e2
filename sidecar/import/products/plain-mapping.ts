// Decides what becomes of each column of a plain table, a feed or plain JSON: a member with a meaning here, a member
// of the shop's own, or nothing.
import { DEFAULTS } from '../../settings/table.ts';
import { excerpt } from '../../text/excerpt.ts';
import { UnreadableFileError } from '../file.ts';
import { columnArgument } from '../judging/advice.ts';
import { HeaderColumns } from '../table/column-mapping.ts';
import { plainName } from '../table/column-names.ts';
import type { Row } from '../table/table.ts';
import {
  CODE_NAMES,
  CONFIDENTIAL,
  type ColumnFacts,
  DESCRIPTION,
  FOR_ADVERTISERS,
  nameOfColumn,
  ROLE_NAMES,
  ROLES,
  type Role,
} from './columns.ts';
import { NAMED_ROLES, type ProductOptions } from './product-file.ts';

/** Columns go by their names. */
export interface PlainMapping {
  readonly roles: Partial<Record<Role, string>> & { readonly id: string };
  /** The column of each member of the shop's own. */
  readonly own: ReadonlyMap<string, string>;
  /** The columns that have values and are not sent. */
  readonly notKept: readonly string[];
}

/** Past this length a value is prose, which no filter can use and which every sidecar would hold in memory. */
const MAX_OWN_LENGTH = 200;
const MEMBERS_OF_ROLES =
  'id name url image price currency available hidden parent pins bans brand category tags'.split(' ');
const MAX_OWN_MEMBERS = DEFAULTS.maxProductMembers - MEMBERS_OF_ROLES.length;

/** The role that a column has by its name alone. */
export function usualRole(name: string): Role | undefined {
  const plain = nameOfColumn(name);
  return ROLES.find((role) => ROLE_NAMES[role].includes(plain));
}

/** @param keepsNames whether an own member is called exactly what its column is, as befits a key of JSON */
export function mapPlainColumns(
  columns: ReadonlyMap<string, ColumnFacts>,
  options: ProductOptions,
  keepsNames: boolean,
): PlainMapping {
  const names = [...columns.keys()];
  const free = new Map(columns);
  const take = (name: string): string => {
    free.delete(name);
    return name;
  };
  const dropped = (options.drop ?? []).map((wanted) => take(columnCalled(names, 'drop', wanted)));
  const own = new Map<string, string>();
  for (const given of options.keep ?? []) {
    const [, member, wanted = given] = (!names.includes(given) && /^(.+?)=(.+)$/.exec(given)) || [];
    const column = take(columnCalled(names, 'keep', wanted));
    if (member === 'id')
      throw new UnreadableFileError('--keep cannot give the id. Name its column with --id.');
    if (columns.get(column)?.isNested)
      throw new UnreadableFileError(`${excerpt(column)} holds objects, which a member cannot.`);
    own.set(member ?? memberName(column, keepsNames), column);
  }

  const roles: Partial<Record<Role, string>> = {};
  for (const role of NAMED_ROLES) {
    const wanted = options[role];
    if (wanted !== undefined && (wanted !== 'none' || role === 'id'))
      roles[role] = take(columnCalled(names, role, wanted));
  }
  const flags: Partial<Record<Role, string>> = options;
  for (const role of ROLES) {
    const usual = roles[role] === undefined ? usualColumn(ROLE_NAMES[role], free) : undefined;
    if (usual === undefined || isOverruled(role, roles, options)) continue;
    if (flags[role] === 'none') dropped.push(take(usual));
    else roles[role] = take(usual);
  }
  // A till's export calls the name a description. A feed, which has an `id`, means prose.
  if (roles.name === undefined && options.name === undefined && plainName(roles.id ?? '') !== 'id') {
    const [short] = [...free].find(([name, facts]) => /descri/.test(plainName(name)) && isShort(facts)) ?? [];
    if (short !== undefined) roles.name = take(short);
  }
  const id = roles.id ?? roles.name;
  if (id === undefined)
    throw new UnreadableFileError(`no column is known to hold the id. Name it with --id. ${listed(names)}`);
  if (options.id === undefined) refuseTwoIds(id, columns, free);

  for (const [name, facts] of free) {
    const [member, plain] = [memberName(name, keepsNames), plainName(name)];
    const isUnwanted = [DESCRIPTION, CONFIDENTIAL, FOR_ADVERTISERS].some((kind) => kind.test(plain));
    const hasName = member !== '' && member.length <= DEFAULTS.maxKeyLength && !/^unnamed\d*$/.test(plain);
    const isTaken = MEMBERS_OF_ROLES.includes(member) || own.has(member);
    const fits = !facts.isNested && facts.longest <= MAX_OWN_LENGTH && own.size < MAX_OWN_MEMBERS;
    if (!isUnwanted && hasName && !isTaken && fits) own.set(member, name);
    else if (!facts.isEmpty || facts.isNested) dropped.push(name);
  }
  return { roles: { ...roles, id }, own, notKept: names.filter((name) => dropped.includes(name)) };
}

/** A column that a flag names decides alone, and a quantity in stock decides only where no column says more. */
function isOverruled(role: Role, roles: Partial<Record<Role, string>>, options: ProductOptions): boolean {
  if (role === 'salePrice' || role === 'salePeriod') return options.price !== undefined;
  if (role !== 'stock' && role !== 'status') return false;
  return options.available !== undefined || (role === 'stock' && roles.available !== undefined);
}

function usualColumn(usual: readonly string[], free: ReadonlyMap<string, ColumnFacts>): string | undefined {
  const found = [...free]
    .map(([name, facts]) => ({ name, facts, rank: usual.indexOf(nameOfColumn(name)) }))
    .filter(({ facts, rank }) => rank >= 0 && !facts.isNested);
  return found.sort((a, b) => Number(a.facts.isEmpty) - Number(b.facts.isEmpty) || a.rank - b.rank)[0]?.name;
}

/** Orders may know an item by the number that a database gave it, or by its SKU. A wrong guess would match none. */
function refuseTwoIds(
  id: string,
  columns: ReadonlyMap<string, ColumnFacts>,
  free: ReadonlyMap<string, ColumnFacts>,
): void {
  const code = usualColumn(CODE_NAMES, free);
  if (plainName(id) !== 'id' || !columns.get(id)?.isNumberWith.point) return;
  if (code === undefined || free.get(code)?.isEmpty) return;
  const header: Row = { line: 1, cells: [...columns.keys()] };
  const [first, second] = [id, code].map((name) => columnArgument(header, header.cells.indexOf(name)));
  throw new UnreadableFileError(
    `two columns may hold the id. Pass --id ${first} or --id ${second}, whichever your orders have for an item.`,
  );
}

function isShort({ isEmpty, isNested, longest }: ColumnFacts): boolean {
  return !isEmpty && !isNested && longest <= MAX_OWN_LENGTH;
}

export function findColumn(names: readonly string[], wanted: string): string | undefined {
  return names[new HeaderColumns({ line: 1, cells: names }).find(wanted) ?? -1];
}

function columnCalled(names: readonly string[], flag: string, wanted: string): string {
  const name = findColumn(names, wanted);
  if (name !== undefined) return name;
  throw new UnreadableFileError(`--${flag} ${excerpt(wanted)} names no column. ${listed(names)}`);
}

function listed(names: readonly string[]): string {
  return `The columns are ${names.slice(0, 100).map(excerpt).join(', ')}.`;
}

/** `Shoe size` becomes `shoe_size`, which can be typed in a query's parameters. */
function memberName(column: string, keepsNames: boolean): string {
  if (keepsNames) return column;
  const parts = column
    .replace(/^[gc]:/, '')
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{M}\p{N}]+/gu);
  return parts?.join('_') ?? '';
}
