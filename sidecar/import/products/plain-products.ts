// Makes a product of each record of a plain table, a Google Merchant feed or plain JSON.
import type { MemberValue, Scalar } from '../../product/product.ts';
import { scalarOf } from '../../product/read.ts';
import { excerpt } from '../../text/excerpt.ts';
import { JsonLiteral, type TypedJson } from '../../text/json.ts';
import type { Fields } from '../formats/file-format.ts';
import { isPlaceholder } from '../judging/values.ts';
import { plainName } from '../table/column-names.ts';
import { currentPrice, flagIn, levelsOf, listIn, textIn, truthOf } from './cell-values.ts';
import { type ColumnFacts, ColumnSurvey, ROLES, type Role } from './columns.ts';
import { findColumn, mapPlainColumns, type PlainMapping, usualRole } from './plain-mapping.ts';
import { currencyOf } from './prices.ts';
import { NAMED_ROLES, type ProductReading, RefusedProduct, unlessRefused } from './product-file.ts';

/** Hands over every record of a file. It is called once for each pass. */
export type EachRecord = (take: (line: number, fields: Fields) => void) => Promise<void>;

type Members = Map<string, MemberValue | null>;

const LABELS: Partial<Record<Role, string>> = {
  link: 'url',
  salePrice: 'sale price',
  salePeriod: 'sale dates',
};
const ID_SEPARATORS = /[,;|\n]/;

export async function readPlainProducts(eachRecord: EachRecord, reading: ProductReading): Promise<void> {
  const reader = new PlainReader(reading, false);
  await eachRecord((_, fields) => reader.see(fields));
  await reader.read(eachRecord);
}

export class PlainReader {
  readonly #reading: ProductReading;
  /** JSON says itself what is a number, and a key that a record lacks is no empty cell. */
  readonly #isJson: boolean;
  readonly #survey = new ColumnSurvey();
  readonly #likelyRoles = new Map<string, Role | undefined>();

  constructor(reading: ProductReading, isJson: boolean) {
    this.#reading = reading;
    this.#isJson = isJson;
  }

  /** The first pass. */
  see(fields: Fields): void {
    this.#survey.see(fields);
    const { prices, waiting } = this.#reading;
    for (const [name, value] of fields) {
      const role = this.#likelyRole(name);
      if (typeof value === 'string' && (role === 'price' || role === 'salePrice')) prices.see(value);
      if (role === 'parent' && textIn(value) !== '') waiting.add(textIn(value), 0, '');
    }
  }

  columnNames(): string[] {
    return [...this.#survey.columns.keys()];
  }

  /** The second pass. */
  async read(eachRecord: EachRecord): Promise<void> {
    const { options, report, progress } = this.#reading;
    if (this.#survey.columns.size === 0) return;
    const mapping = mapPlainColumns(this.#survey.columns, options, this.#isJson);
    describe(mapping, report.choices);
    progress.startSecondPass();
    await eachRecord((line, fields) => unlessRefused(line, report, () => this.#add(line, fields, mapping)));
  }

  /** The first pass can't wait for the mapping, which needs all the columns. */
  #likelyRole(name: string): Role | undefined {
    if (!this.#likelyRoles.has(name)) {
      const { options } = this.#reading;
      const named = NAMED_ROLES.find(
        (role) => options[role] && findColumn(this.columnNames(), options[role]) === name,
      );
      this.#likelyRoles.set(name, named ?? usualRole(name));
    }
    return this.#likelyRoles.get(name);
  }

  #add(line: number, fields: Fields, { roles, own }: PlainMapping): void {
    const id = textIn(fields.get(roles.id));
    if (id === '') throw new RefusedProduct('no id');
    const row = new PlainRow((role) => this.#cell(fields, roles[role]), roles);
    const members: Members = new Map();
    addDescription(members, row);
    addPrice(members, row, line, this.#reading);
    addSteering(members, row, line, this.#reading, () => this.#reading.waiting.textsOf(id).length > 0);
    if (row.has('parent')) members.set('parent', parentIn(row.text('parent'), id));
    for (const [member, column] of own) {
      const value = this.#cell(fields, column);
      if (value !== undefined) members.set(member, this.#ownValue(value, column));
    }
    this.#reading.add(line, id, Object.fromEntries(members));
  }

  /** `null` for an empty cell, and nothing where the file does not speak of it. */
  #cell(fields: Fields, column: string | undefined): TypedJson | undefined {
    if (column === undefined) return undefined;
    const value = fields.get(column);
    if (value === undefined) return this.#isJson ? undefined : null;
    return typeof value === 'string' && (value === '' || (!this.#isJson && isPlaceholder(value)))
      ? null
      : value;
  }

  #ownValue(value: TypedJson, column: string): MemberValue | null {
    const { isNumberWith, isBoolean } = this.#survey.columns.get(column) as ColumnFacts;
    const isLiteral =
      !this.#isJson &&
      (isBoolean ||
        isNumberWith.point ||
        (isNumberWith.comma && this.#reading.prices.decimalSign === 'comma'));
    const scalar = (one: TypedJson): Scalar | undefined => {
      if (one === null) return undefined;
      const isWritten = isLiteral && typeof one === 'string';
      return scalarOf(isWritten ? new JsonLiteral(one.toLowerCase().replace(',', '.')) : one);
    };
    return Array.isArray(value) ? value.flatMap((one) => scalar(one) ?? []) : (scalar(value) ?? null);
  }
}

/** One record's cells by their roles. */
class PlainRow {
  readonly cell: (role: Role) => TypedJson | undefined;
  readonly columns: PlainMapping['roles'];

  constructor(cell: PlainRow['cell'], columns: PlainRow['columns']) {
    this.cell = cell;
    this.columns = columns;
  }

  has(role: Role): boolean {
    return this.cell(role) !== undefined;
  }

  text(role: Role): string {
    return textIn(this.cell(role));
  }

  flag(role: Role): boolean | undefined {
    return flagIn(this.text(role), this.columns[role] ?? role);
  }

  /** Only a column with a name such as `Categories` lists several, since one category may have a comma in it. */
  isPlural(role: Role): boolean {
    return /(s|ien)$/.test(plainName(this.columns[role] ?? ''));
  }
}

/** An empty cell removes its member, as it does in the platforms' own imports. */
function addDescription(members: Members, row: PlainRow): void {
  const set = (member: string, role: Role, read: () => string | string[] = () => row.text(role)): void => {
    if (!row.has(role)) return;
    const value = read();
    members.set(member, value.length === 0 ? null : value);
  };
  set('name', 'name', () => row.text('name').normalize());
  set('url', 'link');
  set('image', 'image', () => listIn(row.cell('image'), /\||[,;]\s*(?=https?:|\/)|[,;]\s/)[0] ?? '');
  set('brand', 'brand', () => row.text('brand').normalize());
  set('category', 'category', () =>
    levelsOf(listIn(row.cell('category'), row.isPlural('category') ? /[,;|]/ : /[;|]/)),
  );
  set('tags', 'tags', () => listIn(row.cell('tags'), ID_SEPARATORS));
}

/** A database writes 0 for no parent, and pandas writes `12.0` in a column of numbers that has gaps. */
function parentIn(cell: string, id: string): string | null {
  const parent = /^\d+$/.test(id) ? cell.replace(/(?<=^\d+)\.0$/, '') : cell;
  return ['', '0', id].includes(parent) ? null : parent;
}

function addPrice(members: Members, row: PlainRow, line: number, reading: ProductReading): void {
  const [regular = '', sale] = (['price', 'salePrice'] as const).map((role) => {
    const cell = row.cell(role);
    return cell instanceof JsonLiteral ? cell : textIn(cell);
  });
  const [saleStarts, saleEnds] = row.text('salePeriod').split('/');
  const price = currentPrice({ regular, sale, saleStarts, saleEnds }, line, reading);
  if (price !== undefined || row.has('price')) members.set('price', price?.amount ?? null);
  const named = row.text('currency');
  const unitOfColumn = /(\p{Sc}|(?<![A-Z])[A-Z]{3})\W?$/u.exec(row.columns.price ?? '')?.[1] ?? '';
  const currency = price?.currency ?? currencyOf(named) ?? (price && currencyOf(unitOfColumn));
  if (currency !== undefined) members.set('currency', currency);
  else if (named !== '')
    reading.report.notes.add('the currency is not known; --currency gives one', line, excerpt(named));
}

/** An empty cell leaves these members as they are, since a shop may have set them by hand. */
function addSteering(
  members: Members,
  row: PlainRow,
  line: number,
  { report }: ProductReading,
  hasVariants: () => boolean,
): void {
  const status = row.text('status');
  const isPublished = status === '' ? undefined : truthOf(status);
  if (status !== '' && isPublished === undefined)
    report.notes.add(`the status ${excerpt(status)} is not known, so it has no effect`, line);
  // A parent has no stock of its own, and to mark it as sold out would hide its variants.
  const stock = row.flag('stock');
  const signs = [row.flag('available'), stock === false ? hasVariants() : stock, isPublished].filter(
    (sign) => sign !== undefined,
  );
  if (signs.length > 0) members.set('available', !signs.includes(false));
  const hidden = row.flag('hidden');
  if (hidden !== undefined) members.set('hidden', hidden);
  for (const role of ['pins', 'bans'] as const) {
    const ids = listIn(row.cell(role), ID_SEPARATORS);
    if (ids.length > 0) members.set(role, ids);
  }
}

function describe({ roles, own, notKept }: PlainMapping, choices: Map<string, string>): void {
  for (const role of ROLES) if (roles[role] !== undefined) choices.set(LABELS[role] ?? role, roles[role]);
  if (own.size > 0) choices.set('also kept', [...own.keys()].join(', '));
  if (notKept.length > 0) choices.set('not kept', `${notKept.join(', ')} (--keep adds a column)`);
}
