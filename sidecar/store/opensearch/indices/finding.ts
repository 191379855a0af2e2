import { StoreFailedError } from '../../errors.ts';

/** Something about the cluster that an operator should know. A fault stops shipping or searching. */
export interface Finding {
  readonly severity: 'fault' | 'warning';
  readonly problem: string;
  readonly cure: string;
}

/** A fault that lasts until an operator mends it. */
export class ClusterSetupError extends StoreFailedError {
  readonly finding: Finding;

  constructor(problem: string, cure: string) {
    super(`${problem} ${cure}`);
    this.finding = { severity: 'fault', problem, cure };
  }
}
