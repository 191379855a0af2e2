import { describeContract } from '../suites/contract.ts';
import { describeStore } from '../suites/store.ts';
import { embedded } from '../support/backend.ts';

describeStore('embedded', embedded);
describeContract('embedded', embedded);
