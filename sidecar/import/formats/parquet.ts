// Apache Parquet, read by hyparquet one row group at a time. The column names become the table's first row.
import { wholeContent } from '../bytes/input.ts';
import { UnreadableFileError } from '../file.ts';
import { type Row, rowOf, tableOf } from '../table/table.ts';
import type { FileFormat } from './file-format.ts';

const MAX_MEGABYTES = 1024;

export const parquet: FileFormat = {
  async open({ signature, bytes }) {
    if (!/^PAR1[^ -~\s]/.test(signature)) return undefined;
    const content = await wholeContent(bytes, MAX_MEGABYTES, 'a Parquet file');
    const file = {
      byteLength: content.length,
      slice: (from: number, to?: number): ArrayBuffer => new Uint8Array(content.subarray(from, to)).buffer,
    };
    const { parquetMetadataAsync, parquetRead, parquetSchema } = await import('hyparquet');
    const { compressors } = await import('hyparquet-compressors');
    const metadata = await parquetMetadataAsync(file).catch(damaged);

    async function* rowGroups(): AsyncIterable<unknown[][]> {
      try {
        yield [parquetSchema(metadata).children.map(({ element }) => element.name)];
        let rowEnd = 0;
        for (const { num_rows } of metadata.row_groups) {
          const rowStart = rowEnd;
          rowEnd += Number(num_rows);
          let rows: unknown[][] = [];
          const onComplete = (read: unknown[][]): void => {
            rows = read;
          };
          await parquetRead({ file, metadata, compressors, rowStart, rowEnd, onComplete });
          yield rows;
        }
      } catch (error) {
        damaged(error);
      }
    }
    const eachRow = async (take: (row: Row) => void): Promise<void> => {
      let line = 0;
      for await (const group of rowGroups())
        for (const values of group) {
          const row = rowOf(++line, values.map(textOf));
          if (row !== undefined) take(row);
        }
    };
    return { kind: 'table', candidates: [await tableOf('Parquet', eachRow, 'header')] };
  },
};

/** A list or a structure is written as JSON, which is how a CSV file would hold it. */
function textOf(value: unknown): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (value instanceof Date) return value.toJSON() ?? 'an invalid date';
  if (typeof value !== 'object') return String(value);
  return JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? String(inner) : inner));
}

function damaged(error: unknown): never {
  throw new UnreadableFileError(
    `the Parquet file is damaged, cut short or encrypted (${(error as Error).message}).`,
  );
}
