import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { Delivered } from './delivery.ts';
import { ClusterResponseError, ClusterUnreadableError } from './errors.ts';

const inflate = promisify(gunzip);

export interface Reading {
  /** Error statuses that are answers to the caller. */
  readonly ignore?: readonly number[] | undefined;
  /** Leave a successful body as text. */
  readonly text?: boolean | undefined;
}

/**
 * The body of a reply. It is read by JSON.parse, which keeps `__proto__` and `constructor` as ordinary keys:
 * they may be the names of users' properties.
 */
export async function readReply(
  { host, reply }: Delivered,
  { ignore, text }: Reading = {},
): Promise<unknown> {
  const { statusCode, headers, body } = reply;
  const succeeded = statusCode < 300;
  let value: unknown = '';
  try {
    value = (headers['content-encoding'] === 'gzip' && body.length ? await inflate(body) : body).toString();
    if (!(text && succeeded)) value = JSON.parse(value as string);
  } catch {
    const what = `${body.length} bytes of ${headers['content-type'] ?? 'no stated type'}`;
    if (succeeded) throw new ClusterUnreadableError(`${host.address.url} answered ${what}, not valid JSON`);
  }
  if (succeeded || ignore?.includes(statusCode)) return value;
  throw new ClusterResponseError(host.address.url, statusCode, value);
}
