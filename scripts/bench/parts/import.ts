import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { parse } from 'csv-parse';
import { basketsInFile } from '../../../sidecar/import/read.ts';
import { RowSplitter } from '../../../sidecar/import/table/row-splitter.ts';
import { KEYS } from '../load/call.ts';
import { alternate, ratio, type Side } from '../load/rounds.ts';
import type { Part } from '../plan.ts';
import { runNode } from '../server.ts';
import { COMMAND, startSidecar, verifyBaskets } from '../sidecar.ts';

/** Zipped or not, with nothing done about encodings. */
function contentOf(file: string): Readable {
  const bytes = createReadStream(file);
  return file.endsWith('.gz') ? bytes.pipe(createGunzip()) : bytes;
}

/** Each cuts the file into rows and does nothing with them. The importer's own is the faster, so the harder test. */
const CSV_PARSERS: Record<string, (file: string) => Promise<void>> = {
  async "only parsing the file, with the importer's own parser"(file) {
    const splitter = new RowSplitter(',');
    for await (const chunk of contentOf(file).setEncoding('utf8'))
      for (const _row of splitter.push(chunk.replaceAll('\r', '')));
  },
  'only parsing the file, with csv-parse': (file) =>
    pipeline(contentOf(file), parse({ relax_column_count: true, relax_quotes: true }).resume()),
};

/** For any other kind of file, the least parsing at hand is the importer's whole reading. */
const OTHER_PARSERS: typeof CSV_PARSERS = {
  async 'only reading the file into baskets'(file) {
    for await (const _basket of basketsInFile(file));
  },
};

/** The import is timed as a user sees it, from starting the command to its exit. The baselines start warm. */
export const importing: Part = async (plan) => {
  const { file, basketsInFile } = plan.dataset;
  const parsers = Object.entries(/\.csv(\.gz)?$/i.test(file) ? CSV_PARSERS : OTHER_PARSERS).map(
    ([name, parser]): Side => ({
      name,
      servers: [],
      async round(tally) {
        await tally.time(() => parser(file));
        tally.done += basketsInFile;
      },
    }),
  );
  const [imported, ...baselines] = await alternate(Math.ceil(plan.rounds / 2), [
    {
      name: 'import',
      servers: [],
      async round(tally, round) {
        // New processes have nothing to warm up.
        if (round === 0) return;
        const sidecar = await startSidecar(plan);
        const command = [COMMAND, 'import', file, '--url', sidecar.url];
        await tally.time(() => runNode(command, plan.folder, { RELATEIT_KEY: KEYS.write }));
        await verifyBaskets(sidecar, basketsInFile);
        tally.done += basketsInFile;
        await sidecar.stop();
      },
    },
    ...parsers,
  ]);
  return {
    runs: [],
    figures: [
      ...baselines.map((baseline) => ratio(imported, baseline, 1 / 3)),
      { name: 'time to import', value: basketsInFile / imported.run.perSecond, unit: 's' },
    ],
  };
};
