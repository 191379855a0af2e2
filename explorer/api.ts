import { currentKey } from './key.ts';

/** A request: a POST when it has a body. The path is relative, so that the page works behind a prefix. */
export interface Call {
  readonly path: string;
  readonly body?: unknown;
}

export interface Result {
  readonly id: string;
  readonly score: number;
  readonly frequency: number;
  readonly source?: Readonly<Record<string, unknown>>;
}

export interface Answer {
  readonly results: readonly Result[];
}

export interface Host {
  readonly url: string;
  readonly state: 'up' | 'down';
  readonly share: number;
  readonly origin: string;
  readonly reason?: string;
}

export interface Mirror {
  readonly state: 'loading' | 'following' | 'off';
  readonly lagSeconds: number;
  readonly reason?: string;
}

export interface Stats {
  readonly baskets: number | null;
  readonly items: number | null;
  readonly pending: number;
  readonly store: 'embedded' | 'opensearch';
  readonly setAside?: number;
  readonly hosts?: readonly Host[];
  readonly problem?: string;
  readonly mirror?: Mirror;
  readonly shippingProblem?: string;
  /** Addresses and causes are left out, as no key was sent. */
  readonly withheld?: true;
}

export class KeyNeededError extends Error {}

/** Well past the sidecar's own deadline for a search, whose message says more than ours. */
const PATIENCE_MS = 60_000;

/** Fails with a message that is fit to show. */
export async function send<Reply>({ path, body }: Call, signal?: AbortSignal): Promise<Reply> {
  const headers = new Headers();
  if (currentKey() !== '') headers.set('authorization', `Bearer ${currentKey()}`);
  if (body !== undefined) headers.set('content-type', 'application/json');
  const deadline = AbortSignal.timeout(PATIENCE_MS);
  const response = await fetch(path, {
    headers,
    cache: 'no-store',
    signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    ...(body !== undefined && { method: 'POST', body: JSON.stringify(body) }),
  }).catch(() => {
    throw new Error('The sidecar does not answer. Is it still running?');
  });
  const reply = await response.json().catch(() => undefined);
  signal?.throwIfAborted();
  if (reply?.error === 'unauthorized') throw new KeyNeededError('The sidecar needs a key.');
  // Settings can give a failure any status, so the body decides.
  if (reply?.error !== undefined && typeof reply.message === 'string') throw new Error(reply.message);
  if (!response.ok || !reply)
    throw new Error(`The reply (HTTP ${response.status}) is not the sidecar’s. Is a proxy in the way?`);
  return reply;
}
