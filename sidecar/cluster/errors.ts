/** A request to the cluster failed. No message holds credentials. */
export class ClusterError extends Error {}

/** The deadline passed. The request may have been carried out all the same. */
export class ClusterTimeoutError extends ClusterError {}

/** No host could be reached, or each one that was tried broke off. */
export class ClusterUnreachableError extends ClusterError {}

/** A host answered with success, but not in JSON. */
export class ClusterUnreadableError extends ClusterError {}

interface Cause {
  readonly type?: string;
  readonly reason?: string;
  readonly root_cause?: readonly Cause[];
}

/** A host answered with an error status. */
export class ClusterResponseError extends ClusterError {
  readonly statusCode: number;
  /** Parsed when it is JSON, and otherwise its text. */
  readonly body: unknown;
  /** OpenSearch's name for the error, such as `index_not_found_exception`. */
  readonly type: string | undefined;

  constructor(url: string, statusCode: number, body: unknown) {
    const error = (body as { error?: Cause | string } | null)?.error;
    super(`${url} answered ${statusCode}${explain(error)}`);
    this.statusCode = statusCode;
    this.body = body;
    this.type = typeof error === 'object' ? error?.type : undefined;
  }
}

/** What a proxy writes is left out: its error pages may quote the request's headers. */
function explain(error: Cause | string | undefined): string {
  if (typeof error === 'string') return error.startsWith('no handler found') ? `: ${error}` : '';
  if (!error?.type) return '';
  const root = error.root_cause?.[0]?.reason;
  return `: ${error.type}: ${error.reason}${root && root !== error.reason ? ` (${root})` : ''}`;
}
