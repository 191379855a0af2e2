// How the commands call a sidecar. Every failure becomes a sentence that says what to do.
import { setTimeout as sleep } from 'node:timers/promises';
import { type FetchInit, RelateitClient, RelateitError } from '../../api/client.ts';
import { counted } from '../../text/counted.ts';

const TIMEOUT_MS = 60_000;
/** What a restart, or a proxy before a restarting sidecar, may take. */
const OUTAGE_MS = 30_000;
const CERTIFICATE_FAULT = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/;

/** It sends nothing twice, so that a mistake shows at once. A call that should wait goes through `patiently`. */
export function connect(address: string): RelateitClient {
  const key = process.env.RELATEIT_KEY?.trim();
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (url === null || !/^https?:$/.test(url.protocol))
    throw new Error('--url must be an HTTP or HTTPS address, such as http://127.0.0.1:8080.');
  if (url.username || url.password) throw new Error('put the key in RELATEIT_KEY, not in --url.');
  if (key && !/^[\x20-\x7e]+$/.test(key)) throw new Error('RELATEIT_KEY may hold only printable ASCII.');
  return new RelateitClient({ url: url.href, key, timeoutMs: TIMEOUT_MS, retries: 0, fetch: plainFetch });
}

/** Node's own fetch gives up after five silent minutes, which a large export may need, and refuses ports such as 6000. */
async function plainFetch(url: string, { method, headers, body, signal }: FetchInit): Promise<Response> {
  const { request } = await import('undici');
  const reply = await request(url, { method, headers, body, signal, headersTimeout: 0, bodyTimeout: 0 });
  const hasBody = ![204, 205, 304].includes(reply.statusCode);
  return new Response(hasBody ? reply.body : null, {
    status: reply.statusCode,
    headers: reply.headers as Record<string, string>,
  });
}

/**
 * Sends until there is an answer. It waits for as long as the sidecar says that it is busy, and a short while when
 * it is gone. Unlike the client it also repeats a write whose reply was lost, so every record must have an id.
 */
export async function patiently<Reply>(
  send: () => Promise<Reply>,
  onWait: (why: string) => void,
): Promise<Reply> {
  let lastHeard = Date.now();
  for (;;) {
    try {
      return await send();
    } catch (error) {
      if (!(error instanceof RelateitError)) throw error;
      const { code, status, reply, url } = error;
      const why = reply?.message ?? `${url} answered ${status}`;
      if (status === 429 || status === 503) {
        const waitMs = Math.min(error.retryAfterMs || 1000, 60_000);
        lastHeard = Date.now() + waitMs;
        onWait(String(why));
        await sleep(waitMs);
        continue;
      }
      const isGone = ['unreachable', 'timeout', 'incomplete_reply'].includes(code);
      if (!isGone && status !== 502 && status !== 504) throw error;
      const outage = isGone ? explain(error) : `${why}.`;
      if (Date.now() - lastHeard > OUTAGE_MS) throw new Error(outage, { cause: error });
      onWait(outage);
      await sleep(1000);
    }
  }
}

/** An export reads the cluster, which lacks what still waits in the sidecar's journal. Call this before it begins. */
export async function warnOfPending(client: RelateitClient): Promise<void> {
  // Whatever is wrong with the sidecar, the export itself says so.
  const stats = await client.stats().catch(() => undefined);
  if (!stats?.pending) return;
  console.error(
    `Warning: this export may lack ${counted(stats.pending, 'change')} that the sidecar has accepted and not yet ` +
      'shipped to the cluster. Export again once /v1/stats shows "pending": 0.',
  );
}

/** The message of any error, in a command's terms if a call to the sidecar failed. */
export function explain(error: unknown): string {
  if (!(error instanceof RelateitError)) return String((error as Error).message);
  const { code, status, headers, reply, url } = error;
  const cause = error.cause as NodeJS.ErrnoException;
  if (code === 'unreachable') return explainUnreachable(url, cause);
  if (code === 'timeout') return `cannot reach ${url} (no answer in ${TIMEOUT_MS / 1000} seconds).`;
  if (code === 'incomplete_reply')
    return /ndjson|csv/.test(headers?.get('content-type') ?? '')
      ? `the export broke off and is incomplete (${cause.message}). Run it again.`
      : `the answer broke off (${cause.message}).`;
  if (status === 401)
    return process.env.RELATEIT_KEY?.trim()
      ? `${url} does not take the key in RELATEIT_KEY for this. Importing and exporting need the write key.`
      : `${url} needs a key. Put it in RELATEIT_KEY.`;
  if (headers?.has('location')) return `${url} redirects to ${headers.get('location')}. Change --url.`;
  if (code === 'no_such_route')
    return `${url} answered 404. Check --url, and that the sidecar is as new as this command.`;
  if (status !== 404 && typeof reply?.message === 'string') return reply.message;
  return `${url} answered ${status}, and not as a sidecar does. Check --url.`;
}

function explainUnreachable(url: string, { code = '', message }: NodeJS.ErrnoException): string {
  if (code === 'ECONNREFUSED')
    return `no sidecar answers at ${url}. Start one with "relateit serve", or name another with --url.`;
  if (CERTIFICATE_FAULT.test(code))
    return `the certificate of ${url} is not trusted (${message}). For a private CA, set NODE_EXTRA_CA_CERTS.`;
  if (code.startsWith('ERR_SSL')) return `${url} does not speak HTTPS. Try http:// in --url.`;
  const hint =
    code === 'UND_ERR_SOCKET' && url.startsWith('http:') ? ' If it serves HTTPS, use https://.' : '';
  return `cannot reach ${url} (${message || code}).${hint}`;
}
