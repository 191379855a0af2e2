import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join, sep } from 'node:path';
import type { RouteHandlerMethod } from 'fastify';

/** Through the package's root, so that the source finds the built files as the compiled code does. */
const BUILT = join(import.meta.dirname, '../../../dist');

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.json': 'application/json; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  // Products' pictures are wherever the shop keeps them.
  "img-src 'self' http: https:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy to make one, the browser refuses to parse any string as markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** For the files of the sidecar's own pages. */
export const PAGE_HEADERS = {
  'content-security-policy': POLICY,
  'referrer-policy': 'no-referrer',
  // Checked on each load, so that an upgrade never mixes old modules with new.
  'cache-control': 'no-cache',
};

/** The files for browsers in a folder of the build, by their paths within it. */
export function builtFiles(folder: string): string[] {
  return readdirSync(join(BUILT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => extname(file) in TYPES)
    .map((file) => file.replaceAll(sep, '/'));
}

/**
 * Sends a file from memory, or a 304 to a client that has it.
 * @param path within the build, such as `explorer/index.html`
 */
export function fileSender(
  path: string,
  headers: Readonly<Record<string, string>>,
  body: Buffer | string = readFileSync(join(BUILT, path)),
): RouteHandlerMethod {
  const etag = `"${hash('sha256', body, 'base64url')}"`;
  const all = { ...headers, 'content-type': TYPES[extname(path)], 'x-content-type-options': 'nosniff', etag };
  return (request, reply) => {
    reply.headers(all);
    if (request.headers['if-none-match']?.includes(etag)) reply.code(304).send();
    else reply.send(body);
  };
}
