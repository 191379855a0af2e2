// The key that was entered, and the client that sends it.
import { RelateitClient, RelateitError } from '../sidecar/api/client.ts';

const STORED_AS = `relateit-key ${location.pathname}`;

/** Well past the sidecar's own deadline for a search, whose message says more than ours. */
const TIMEOUT_MS = 60_000;

let key = '';
try {
  key = sessionStorage.getItem(STORED_AS) ?? '';
} catch {
  // A browser that blocks storage keeps the key until the next reload.
}

/** Empty when none was entered. */
export function currentKey(): string {
  return key;
}

/** Empties the field, and gives what it held unless that can't be a key. */
export function takeKey(input: HTMLInputElement): string | undefined {
  const entered = input.value.trim();
  input.value = '';
  // No key has other characters, and a header could not carry them.
  return /^[!-~]+$/.test(entered) ? entered : undefined;
}

export function keepKey(entered: string): void {
  key = entered;
  try {
    if (key === '') sessionStorage.removeItem(STORED_AS);
    else sessionStorage.setItem(STORED_AS, key);
  } catch {
    // As above.
  }
}

/** It repeats no call, because the page polls and offers to try again. Its errors' messages are fit to show. */
export function client(withKey = key): RelateitClient {
  return new RelateitClient({
    // The page may be behind a proxy's prefix.
    url: new URL('.', location.origin + location.pathname).href,
    key: withKey,
    timeoutMs: TIMEOUT_MS,
    retries: 0,
    fetch: (url, init) => fetch(url, { ...init, cache: 'no-store' }),
  });
}

export function needsKey(error: unknown): boolean {
  return error instanceof RelateitError && error.code === 'unauthorized';
}
