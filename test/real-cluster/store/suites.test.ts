import { describeContract } from '../../suites/contract.ts';
import { describeStore } from '../../suites/store.ts';
import { clusterBackend, LAYOUTS, mirrorBackend } from './backend.ts';

for (const layout of LAYOUTS) {
  for (const [name, backend] of [
    [`${layout}-layout`, clusterBackend(layout, 2)],
    [`mirrored ${layout}-layout`, mirrorBackend(layout)],
  ] as const) {
    describeStore(name, backend);
    describeContract(name, backend);
  }
}
