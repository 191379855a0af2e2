// A route takes an id as a final `*`, since an id may hold slashes.

import type { FastifyRequest } from 'fastify';
import { ServiceError } from '../../shop/errors.ts';

/**
 * The id, percent-decoded. A slash after it is the URL's, so an id's own last slash is written `%2F`.
 * @param suffix what else is no part of the id, unless it was percent-encoded
 */
export function idInPath(request: FastifyRequest, suffix?: RegExp): string {
  let id = (request.params as { '*': string })['*'];
  if (id.endsWith('/') || suffix?.test(id)) {
    let path = request.url.split('?')[0] as string;
    if (suffix?.test(path)) [id, path] = [id.replace(suffix, ''), path.replace(suffix, '')];
    if (path.endsWith('/')) id = id.slice(0, -1);
  }
  return id === '' ? refuseMissingId() : id;
}

/** The handler for such a route's path with nothing after it. */
export function refuseMissingId(): never {
  throw new ServiceError('no_id', 'The path must end with an id.');
}
