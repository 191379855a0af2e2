// A row of a backup is a change as the journal writes it. One that comes from outside is checked before it is believed,
// since a wrong row in the journal would stop every later start.
import { Ajv, type ValidateFunction } from 'ajv';
import { type Change, decodeChange } from '../journal/change.ts';
import { LIST_ACTIONS, LISTS } from '../product/list-edit.ts';
import { recordKindNamed } from '../records/kinds.ts';
import { excerpt } from '../text/excerpt.ts';

/** The file is not a whole backup that this release can read. */
export class InvalidBackupError extends Error {}

const ID = { type: 'string', minLength: 1 };
const TEXT = { type: 'string' };
const AS_OF = { type: 'integer' };
const DATE = {
  type: 'integer',
  minimum: Date.parse('0000-01-01'),
  maximum: Date.parse('9999-12-31T23:59:59.999Z'),
};

const listOf = (items: object, minItems = 0): object => ({ type: 'array', items, minItems });
const tupleOf = (items: object[], minItems = items.length): object => ({
  type: 'array',
  items,
  minItems,
  additionalItems: false,
});
const rowOf = (...parts: object[]): object => tupleOf([TEXT, ID, ...parts]);
const datedRowOf = (...parts: object[]): object => tupleOf([TEXT, ID, ...parts, AS_OF], 2 + parts.length);

const PROPERTIES = listOf(tupleOf([TEXT, { anyOf: [TEXT, listOf(TEXT)] }]));
const SCALAR = { type: ['string', 'number', 'boolean'] };
const MEMBER_TYPES = {
  string: ['name', 'url', 'image', 'currency', 'parent'],
  number: ['price'],
  boolean: ['available', 'hidden'],
  array: LISTS,
};
const MEMBERS = {
  type: 'object',
  properties: {
    id: false,
    ...Object.fromEntries(
      Object.entries(MEMBER_TYPES).flatMap(([type, names]) =>
        names.map((name) => [name, { type: [type, 'null'], items: ID }]),
      ),
    ),
  },
  additionalProperties: { type: [...SCALAR.type, 'array', 'null'], items: SCALAR },
};
const LIST_EDIT = {
  type: 'object',
  properties: { list: { enum: LISTS }, action: { enum: LIST_ACTIONS }, item: ID, before: ID },
  required: ['list', 'action', 'item'],
};

/** A claim is never in a backup: the record that it has changed is. */
const ROWS: Record<Exclude<Change['kind'], 'claim'>, object> = {
  put: datedRowOf({ enum: [0, 1] }, DATE, PROPERTIES, listOf({ anyOf: [ID, tupleOf([ID, PROPERTIES])] }, 1)),
  'delete-basket': datedRowOf(),
  'delete-item': rowOf(),
  'put-product': datedRowOf(MEMBERS),
  'merge-product': datedRowOf(MEMBERS),
  'delete-product': datedRowOf(),
  'edit-list': rowOf(LIST_EDIT),
  document: rowOf(PROPERTIES, TEXT),
  record: tupleOf([TEXT, { type: 'string', pattern: '^[\\w-]{22}$' }, {}, ID]),
};

const ajv = new Ajv({ strict: false, strictNumbers: true, validateSchema: false, meta: false });

/** @throws InvalidBackupError */
export function readRow(text: string, line: number): Change {
  const invalid = (how: string): InvalidBackupError => new InvalidBackupError(`line ${line} ${how}.`);
  const unknown = (name: string): InvalidBackupError =>
    invalid(
      `holds a ${excerpt(name)}, which this release does not know. Restore it with the release that wrote it`,
    );
  const check = (schema: object, value: unknown): void => {
    // Ajv keeps what it has compiled, by the schema's identity.
    const validate: ValidateFunction = ajv.compile(schema);
    if (!validate(value))
      throw invalid(`is damaged: ${ajv.errorsText(validate.errors?.slice(0, 1), { dataVar: 'row' })}`);
  };
  let row: unknown;
  try {
    row = JSON.parse(text);
  } catch {
    throw invalid('is damaged: it is not whole JSON');
  }
  if (!Array.isArray(row) || typeof row[0] !== 'string')
    throw invalid('is not a row of a backup. Give a whole backup to "relateit restore"');
  if (!Object.hasOwn(ROWS, row[0])) throw unknown(row[0]);
  check(ROWS[row[0] as keyof typeof ROWS], row);
  const change = decodeChange(text);
  if (change.kind === 'record') {
    const kind = recordKindNamed(change.of);
    if (kind === undefined) throw unknown(change.of);
    check(kind.schema, change.value);
  }
  if (change.kind !== 'put') return change;
  const { items } = change.basket;
  if (new Set(items.map(({ id }) => id)).size < items.length)
    throw invalid('is damaged: it lists an item twice');
  // A basket whose id was made up would replace nothing, and so count twice if its row were sent again.
  return { ...change, basket: { ...change.basket, anonymous: false } };
}
