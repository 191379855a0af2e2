import { describeContract } from '../suites/contract.ts';
import { describeRecords } from '../suites/records.ts';
import { describeStore } from '../suites/store.ts';
import { embedded } from '../support/backend.ts';

describeStore('embedded', embedded);
describeContract('embedded', embedded);
describeRecords('embedded', embedded);
