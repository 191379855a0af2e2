// Decides who may call a route. Each route names a level of access, and a request is held against the two keys, the
// listed origins and, for a sidecar that only loopback protects, the name under which it was called.

import { timingSafeEqual } from 'node:crypto';
import { BlockList, isIP } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { keyOf, type Settings } from '../../settings/table.ts';
import { ServiceError } from '../../shop/errors.ts';
import { excerpt } from '../../text/excerpt.ts';

/** `admin` is for deleting, exporting, and writing the products of a storefront. */
export type Access = 'open' | 'read' | 'write' | 'admin';

/** The storefront puts a product's link and picture on the shop's pages, so strangers must then not be able to write one. */
export function productWriteAccess({ storefrontEnabled }: Settings): Access {
  return storefrontEnabled ? 'admin' : 'write';
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  if (isIP(host) === 0) return host.toLowerCase() === 'localhost';
  return LOOPBACK.check(host, isIP(host) === 6 ? 'ipv6' : 'ipv4');
}

export class AccessGuard {
  readonly #settings: Settings;
  readonly #isWriteKey: (presented: string) => boolean;
  readonly #isReadKey: (presented: string) => boolean;
  readonly #beyondLoopback: boolean;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#isWriteKey = comparisonWith(settings.writeKey);
    this.#isReadKey = comparisonWith(settings.readKey);
    this.#beyondLoopback = !isLoopback(settings.host);
  }

  /** The reason to refuse the request, if there is one. */
  check(request: FastifyRequest, access: Access): ServiceError | undefined {
    const { writeKey, readKey } = this.#settings;
    if (access === 'open') return undefined;
    if (access === 'read') return readKey === '' ? undefined : this.#checkKey(request, 'readKey');
    const foreign = this.#checkOrigin(request);
    if (foreign !== undefined) return foreign;
    if (writeKey !== '') return this.#checkKey(request, 'writeKey');
    return access === 'admin' ? this.#checkKeylessAdmin(request) : undefined;
  }

  /** Whether the request carries either key. */
  hasKey(request: FastifyRequest): boolean {
    const presented = keyIn(request);
    return this.#isReadKey(presented) || this.#isWriteKey(presented);
  }

  hasWriteKey(request: FastifyRequest): boolean {
    return this.#isWriteKey(keyIn(request));
  }

  /**
   * Whether the caller may be told the cluster's addresses, and the causes of its failures, which name them. That
   * takes a key, unless the sidecar has none.
   */
  maySeeCluster(request: FastifyRequest): boolean {
    const { writeKey, readKey } = this.#settings;
    if (writeKey !== '' || readKey !== '') return this.hasKey(request);
    return this.#beyondLoopback || this.#isOwnName(hostIn(request));
  }

  #checkKey(request: FastifyRequest, needed: 'readKey' | 'writeKey'): ServiceError | undefined {
    const presented = keyIn(request);
    if (needed === 'readKey' ? this.hasKey(request) : this.#isWriteKey(presented)) return undefined;
    if (this.#isReadKey(presented))
      return new ServiceError('read_only_key', `This needs the key in ${keyOf(needed)}.`);
    const fault = presented === '' ? 'No key was sent' : 'The key is wrong';
    const message = `${fault}. Send the one in ${keyOf(needed)} as "Authorization: Bearer KEY".`;
    return new ServiceError('unauthorized', message);
  }

  /** A page may post a form anywhere without asking first, so withholding CORS headers would not stop a write. */
  #checkOrigin({ method, headers }: FastifyRequest): ServiceError | undefined {
    const { corsOrigins, writeKey } = this.#settings;
    const { origin } = headers;
    if (origin === undefined || method === 'GET' || method === 'HEAD') return undefined;
    if (corsOrigins.includes(origin) || corsOrigins.includes('*')) return undefined;
    const page = URL.canParse(origin) ? new URL(origin) : undefined;
    if (page === undefined || !isSameOrigin(page, headers)) {
      const message = `Pages of ${excerpt(origin)} may not write here. ${keyOf('corsOrigins')} lists those that may.`;
      return new ServiceError('origin_not_allowed', message);
    }
    // After DNS rebinding a stranger's page is of the same origin too, but it has neither the key nor our name.
    // The name is the page's, since a proxy may have rewritten Host.
    const name = nameOf(page.host);
    if (writeKey !== '' || this.#isOwnName(name)) return undefined;
    const message = `A page may not write under the name ${excerpt(name)}. Set ${keyOf('writeKey')}, or list the name in ${keyOf('allowedHosts')}.`;
    return new ServiceError('origin_not_allowed', message);
  }

  /** With no write key, the `admin` routes are for the people on this machine alone. */
  #checkKeylessAdmin(request: FastifyRequest): ServiceError | undefined {
    if (this.#beyondLoopback || this.#settings.readKey !== '') {
      const cause = this.#beyondLoopback ? 'The sidecar listens beyond loopback' : 'A read key only reads';
      const message = `${cause}, so this needs ${keyOf('writeKey')} to be set.`;
      return new ServiceError('write_key_not_set', message);
    }
    const host = hostIn(request);
    if (this.#isOwnName(host)) return undefined;
    const message = `This is not allowed under the name ${excerpt(host)}. Set ${keyOf('writeKey')}, or list the name in ${keyOf('allowedHosts')}.`;
    return new ServiceError('host_not_allowed', message);
  }

  /** A web page can point its own name at 127.0.0.1 (DNS rebinding), but its requests still carry that name. */
  #isOwnName(host: string): boolean {
    return isLoopback(host) || host.endsWith('.localhost') || this.#settings.allowedHosts.includes(host);
  }
}

function keyIn({ headers }: FastifyRequest): string {
  return /^bearer +(.*)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
}

/**
 * Whether a page is calling the address that it came from, as the explorer does. Over HTTPS and on loopback the
 * browser says so itself, which holds through any proxy. Elsewhere only Host can tell, and it has no scheme.
 */
function isSameOrigin(page: URL, { host, 'sec-fetch-site': site }: FastifyRequest['headers']): boolean {
  return site === undefined ? page.host === host?.toLowerCase() : site === 'same-origin';
}

/** A request without a Host header comes from no browser. */
function hostIn({ headers: { host = 'localhost' } }: FastifyRequest): string {
  return nameOf(host);
}

/** A host without its port, brackets or final dot. */
function nameOf(host: string): string {
  return host
    .toLowerCase()
    .replace(/\.?(:\d*)?$/, '')
    .replace(/^\[(.*)\]$/, '$1');
}

/** A comparison in constant time, so that timing tells nothing of the key. An unset key matches nothing. */
function comparisonWith(key: string): (presented: string) => boolean {
  const expected = Buffer.from(key, 'latin1');
  const given = Buffer.alloc(expected.length);
  return (presented) => {
    if (key === '') return false;
    given.write(presented, 'latin1');
    return timingSafeEqual(given, expected) && presented.length === key.length;
  };
}
