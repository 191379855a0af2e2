import { keyOf } from '../settings/table.ts';
import type { HostState } from './host-state.ts';
import type { Finding, Identity } from './probe.ts';

export interface Condition {
  /**
   * `doubtful` hosts answer, though not as they should, and get requests only when no host is well: their own
   * errors then say more than ours could. `silent` and `failed` hosts get none.
   */
  readonly kind: 'well' | 'doubtful' | 'silent' | 'failed' | 'untried';
  readonly reason?: string;
}

export interface Candidate {
  readonly origin: HostState['origin'];
  /** Whether it has ever been well. */
  readonly member: boolean;
}

/** Decides from a probe's finding whether a host is a working node of our cluster. */
export class Membership {
  readonly #requiredName: string;
  #ours: Identity | undefined;

  constructor(requiredName: string) {
    this.#requiredName = requiredName;
  }

  /** @param alone whether no other host is well */
  judge(host: Candidate, { statusCode, identity, adrift }: Finding, alone: boolean): Condition {
    if (!identity) return this.#judgeAnonymous(host, statusCode);
    if (this.#requiredName && identity.clusterName !== this.#requiredName) {
      const reason = `it is in the cluster "${identity.clusterName}", and ${keyOf('clusterName')} is "${this.#requiredName}"`;
      return { kind: 'failed', reason };
    }
    if (adrift) return { kind: 'failed', reason: 'it has not joined the cluster yet' };
    // The first configured host to answer says which cluster is ours. It may say so again once that was rebuilt.
    const decides = host.origin === 'configured' && (!this.#ours || (host.member && alone));
    if (!decides && !this.#ours)
      return { kind: 'failed', reason: 'no configured host has said which cluster is ours' };
    if (!decides && !this.#isOurs(identity))
      return { kind: 'failed', reason: `it is in another cluster, "${identity.clusterName}"` };
    if (decides) this.#ours = identity;
    return { kind: 'well' };
  }

  #isOurs({ clusterName, clusterUuid }: Identity): boolean {
    const ours = this.#ours;
    if (clusterName !== ours?.clusterName) return false;
    return !clusterUuid || !ours.clusterUuid || clusterUuid === ours.clusterUuid;
  }

  #judgeAnonymous(host: Candidate, statusCode: number): Condition {
    const trusted = host.origin === 'configured' && !this.#requiredName;
    const kind = trusted ? 'doubtful' : 'failed';
    if (statusCode === 401)
      return { kind, reason: `it answered 401: check ${keyOf('username')} and ${keyOf('password')}` };
    if (statusCode !== 403) return { kind, reason: `it answered ${statusCode}, and not as OpenSearch does` };
    // A user may be allowed our indices and nothing else.
    if (trusted) return { kind: 'well' };
    return { kind, reason: 'it answered 403: the user needs cluster:monitor/main to learn its cluster' };
  }
}
