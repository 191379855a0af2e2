// Refuses an import in `sidecar/` that points up the layers, and any circle of folders.
import { join } from 'node:path';
import { folderFaults } from './folders.ts';

/** From the top down. A folder may import those below it, and those of its own layer if that makes no circle. */
const LAYERS = [
  ['cli/'],
  ['http/'],
  ['shop/', 'import/', 'platforms/', 'evaluate/', 'rules/', 'doctor/'],
  ['rows/'],
  ['store/', 'backup/', 'records/'],
  ['engine/', 'journal/', 'cluster/'],
  ['model/'],
  ['api/', 'basket/', 'product/', 'query/'],
  ['settings/', 'log/', 'text/', '*.ts'],
];

const faults = folderFaults(process.argv[2] ?? join(import.meta.dirname, '../sidecar'), LAYERS);
for (const fault of faults) console.error(fault);
if (faults.length > 0) {
  console.error('Imports must point down the layers, which scripts/check-folders.ts lists.');
  process.exitCode = 1;
}
