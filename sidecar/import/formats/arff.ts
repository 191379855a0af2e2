// Weka's ARFF: `@attribute` lines name the columns, and the rows follow `@data`. A dense row lists every value.
// A sparse row, such as `{0 t, 4 t}`, gives only some, each after its column's index from 0.
import { excerpt } from '../../text/excerpt.ts';
import { textLines } from '../bytes/encoding.ts';
import { UnreadableFileError } from '../file.ts';
import { type Row, rowOf, tableOf } from '../table/table.ts';
import type { FileFormat, SourceText } from './file-format.ts';

interface Attribute {
  readonly name: string;
  /** What a sparse row means by leaving the attribute out. */
  readonly omitted: string;
}

const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const ATTRIBUTE = new RegExp(String.raw`^@attribute\s+(${QUOTED}|[^\s{]+)\s*(.*)$`, 'i');
/** One value, with its index if it has one, and the sign that ends it. */
const VALUE = new RegExp(String.raw` *((?:\d+ +)?(?:${QUOTED}) *|[^,\t%]*)(,\t*|\t+|%.*|$)`, 'y');

export const arff: FileFormat = {
  async open(source) {
    const text = await source.text();
    if (!/^[ \t]*@relation\b/im.test(text.start) || !/^[ \t]*@attribute\s/im.test(text.start))
      return undefined;
    const table = await tableOf(`ARFF, ${text.encoding}`, (take) => eachRow(text, take), 'header');
    return { kind: 'table', candidates: [table] };
  },
};

async function eachRow(text: SourceText, take: (row: Row) => void): Promise<void> {
  const attributes: Attribute[] = [];
  let [line, inData] = [0, false];
  for await (const written of textLines(text)) {
    line++;
    const content = written.trim();
    if (content === '' || content.startsWith('%') || content.startsWith('```')) continue;
    let cells: string[] = [];
    if (inData) cells = cellsOf(content, attributes, line);
    else if (/^@attribute\s/i.test(content)) attributes.push(attributeOf(content, line));
    else if (/^@data\b/i.test(content)) [inData, cells] = [true, attributes.map(({ name }) => name)];
    const row = rowOf(line, cells, cells.length);
    if (row !== undefined) take(row);
  }
  if (!inData) throw new UnreadableFileError('this ARFF file has no @data line. Is it cut short?');
}

function attributeOf(declaration: string, line: number): Attribute {
  const [, name, type = ''] = ATTRIBUTE.exec(declaration) ?? [];
  if (name === undefined || /^relational\b/i.test(type))
    throw new UnreadableFileError(`the attribute on line ${line} cannot be read: ${excerpt(declaration)}.`);
  const choices = type.startsWith('{') ? valuesOf(type.slice(1, type.lastIndexOf('}'))) : [];
  // It is the first of the declared values. Where `{t}` is the only one, writers mean that it is missing.
  if (choices.length > 1) return { name: unquoted(name), omitted: unquoted(choices[0] as string) };
  return { name: unquoted(name), omitted: /^(numeric|integer|real)/i.test(type) ? '0' : '?' };
}

function cellsOf(content: string, attributes: readonly Attribute[], line: number): string[] {
  // A row may end with its weight, in braces.
  const row = content.replace(/, *\{[\d.]+\}$/, '');
  const misfit = (): never => {
    throw new UnreadableFileError(
      `line ${line} does not fit the ${attributes.length} attributes that are declared: ${excerpt(content)}.`,
    );
  };
  if (!row.startsWith('{')) {
    const values = valuesOf(row);
    if (values.length === attributes.length + 1 && values.at(-1) === '') values.pop();
    return values.length === attributes.length ? values.map(unquoted) : misfit();
  }
  if (!row.includes('}')) misfit();
  const cells = attributes.map(({ omitted }) => omitted);
  for (const entry of valuesOf(row.slice(1, row.lastIndexOf('}'))).filter(Boolean)) {
    const [, index, value = ''] = /^(\d+)\s+(.+)$/.exec(entry) ?? misfit();
    if (Number(index) >= cells.length) misfit();
    cells[Number(index)] = unquoted(value);
  }
  return cells;
}

function valuesOf(list: string): string[] {
  const values: string[] = [];
  VALUE.lastIndex = 0;
  for (;;) {
    const [, value = '', end = ''] = VALUE.exec(list) ?? [];
    values.push(value.trim());
    if (end === '' || end.startsWith('%')) return values;
  }
}

function unquoted(value: string): string {
  return /^(['"]).*\1$/.test(value) ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;
}
