import { describeContract } from '../../suites/contract.ts';
import { describeStore } from '../../suites/store.ts';
import { clusterBackend, LAYOUTS } from './backend.ts';

for (const layout of LAYOUTS) {
  describeStore(`${layout}-layout`, clusterBackend(layout));
  describeContract(`${layout}-layout`, clusterBackend(layout));
}
