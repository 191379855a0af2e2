import { parquetWriteBuffer } from 'hyparquet-writer';

/** A Parquet file of these columns, by their names. */
export function parquetFile(columns, options = {}) {
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return Buffer.from(parquetWriteBuffer({ columnData, ...options }));
}
