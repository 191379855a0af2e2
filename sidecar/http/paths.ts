import type { FastifyRequest } from 'fastify';
import { Refusal } from './errors.ts';

/** The id at the end of a route that ends in `*`. A slash after it is the URL's; an id's own last slash is `%2F`. */
export function idInPath(request: FastifyRequest): string {
  let id = (request.params as { '*'?: string })['*'] ?? '';
  if (id.endsWith('/') && /^[^?]*\/(\?|$)/.test(request.url)) id = id.slice(0, -1);
  if (id === '') throw new Refusal(400, 'no_id', 'The path must end with an id.');
  return id;
}
