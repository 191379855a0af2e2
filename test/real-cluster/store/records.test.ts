import { describeRecords } from '../../suites/records.ts';
import { clusterBackend, LAYOUTS } from './backend.ts';

for (const layout of LAYOUTS) describeRecords(`${layout}-layout`, clusterBackend(layout));
