import { describeContract } from '../../suites/contract.ts';
import { describeStore } from '../../suites/store.ts';
import { clusterBackend } from './backend.ts';

for (const layout of ['items', 'baskets']) {
  describeStore(`${layout}-layout`, clusterBackend(layout));
  describeContract(`${layout}-layout`, clusterBackend(layout));
}
