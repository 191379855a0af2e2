import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { parse } from 'csv-parse';
import { readBaskets } from '../../../sidecar/import/read.ts';
import { KEYS } from '../load/call.ts';
import { alternate, ratio } from '../load/rounds.ts';
import type { Part } from '../plan.ts';
import { runNode } from '../server.ts';
import { COMMAND, startSidecar, verifyBaskets } from '../sidecar.ts';

/** The file's rows through the importer's CSV library with its plainest options, and nothing done with them. */
async function parseCsv(file: string): Promise<void> {
  const bytes = createReadStream(file);
  const parser = parse({ relax_column_count: true, relax_quotes: true }).resume();
  await (file.endsWith('.gz') ? pipeline(bytes, createGunzip(), parser) : pipeline(bytes, parser));
}

/** For any other kind of file, the least parsing at hand is the importer's own reading. */
async function readOnly(file: string): Promise<void> {
  for await (const _basket of readBaskets(file));
}

/** The import is timed as a user sees it, from starting the command to its exit. The baseline starts warm. */
export const importing: Part = async (plan) => {
  const { file, basketsInFile } = plan.dataset;
  const csv = /\.csv(\.gz)?$/i.test(file);
  const [parsing, imported] = await alternate(Math.ceil(plan.rounds / 2), [
    {
      name: csv ? 'only parsing the file' : 'only reading the file into baskets',
      servers: [],
      async round(tally) {
        await tally.time(() => (csv ? parseCsv(file) : readOnly(file)));
        tally.done += basketsInFile;
      },
    },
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
  ]);
  return {
    runs: [],
    figures: [
      ratio(imported, parsing, 1 / 3),
      { name: 'time to import', value: basketsInFile / imported.run.perSecond, unit: 's' },
    ],
  };
};
