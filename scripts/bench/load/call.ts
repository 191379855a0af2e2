import { randomUUID } from 'node:crypto';

export interface Reply {
  readonly status: number;
  readonly body: string;
}

/** One request of a workload, and what must come back. */
export interface Call {
  readonly path: string;
  /** With a body it is a POST. */
  readonly body?: string | Buffer;
  /** Throws when the reply is wrong. A generator keeps a sample of replies, and runs this off the clock. */
  readonly verify?: ((reply: Reply) => void) | undefined;
}

/** Where calls go. */
export interface Target {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
}

export const ACCEPTED: readonly number[] = [202];
export const ANSWERED: readonly number[] = [200, 404];
export const FOUND: readonly number[] = [200];

/** Every sidecar of a run has keys, and the bare routes are sent the same bytes. */
export const KEYS = { read: randomUUID(), write: randomUUID() };

export function withKey(url: string, key: keyof typeof KEYS): Target {
  return { url, headers: { authorization: `Bearer ${KEYS[key]}` } };
}

export function requestOf(
  target: Target,
  { path, body }: Call,
): { method: 'GET' | 'POST'; path: string; headers: Record<string, string>; body?: string | Buffer } {
  return body === undefined
    ? { method: 'GET', path, headers: target.headers }
    : { method: 'POST', path, headers: { 'content-type': 'application/json', ...target.headers }, body };
}
