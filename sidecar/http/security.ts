import { timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { keyOf, type Settings } from '../settings/table.ts';
import { excerpt } from '../text/excerpt.ts';
import type { Access } from './context.ts';
import { Refusal } from './errors.ts';

export function isLoopback(host: string): boolean {
  if (isIP(host) === 0) return host.toLowerCase() === 'localhost';
  const loopback = new BlockList();
  loopback.addSubnet('127.0.0.0', 8);
  loopback.addAddress('::1', 'ipv6');
  return loopback.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4');
}

/** Gives the reason to refuse a request, if there is one. */
export function accessGuard(
  settings: Settings,
): (request: FastifyRequest, access: Access) => Refusal | undefined {
  const { writeKey, readKey, corsOrigins } = settings;
  const [isWriteKey, isReadKey] = [comparisonWith(writeKey), comparisonWith(readKey)];
  const exposed = !writeKey && !isLoopback(settings.host);
  return ({ headers, method }, access) => {
    if (access === 'open') return undefined;
    const { origin, authorization } = headers;
    // A page may post a form anywhere without asking first, so withholding CORS headers would not stop it.
    const writes = access !== 'read' && method !== 'GET' && method !== 'HEAD';
    if (writes && origin !== undefined && !corsOrigins.includes(origin) && !corsOrigins.includes('*')) {
      const message = `Pages of ${excerpt(origin)} may not write here. ${keyOf('corsOrigins')} lists those that may.`;
      return new Refusal(403, 'origin_not_allowed', message);
    }
    if (access === 'admin' && exposed) {
      const message = `The sidecar listens beyond loopback, so deleting and exporting need ${keyOf('writeKey')} to be set.`;
      return new Refusal(403, 'write_key_not_set', message);
    }
    const needsWriteKey = access !== 'read' && writeKey !== '';
    if (!needsWriteKey && (access === 'write' || readKey === '')) return undefined;
    const presented = /^bearer +(.*)$/i.exec(authorization ?? '')?.[1] ?? '';
    if (needsWriteKey ? isWriteKey(presented) : isReadKey(presented) || isWriteKey(presented))
      return undefined;
    const needed = keyOf(needsWriteKey ? 'writeKey' : 'readKey');
    if (isReadKey(presented)) return new Refusal(403, 'read_only_key', `This needs the key in ${needed}.`);
    const fault = presented === '' ? 'No key was sent' : 'The key is wrong';
    return new Refusal(
      401,
      'unauthorized',
      `${fault}. Send the one in ${needed} as "Authorization: Bearer KEY".`,
    );
  };
}

/** It takes as long wherever the texts differ. An unset key matches nothing. */
function comparisonWith(key: string): (presented: string) => boolean {
  const expected = Buffer.from(key, 'latin1');
  const given = Buffer.alloc(expected.length);
  return (presented) => {
    if (key === '') return false;
    given.write(presented, 'latin1');
    return timingSafeEqual(given, expected) && presented.length === key.length;
  };
}
