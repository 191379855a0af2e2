import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join, sep } from 'node:path';
import type { FastifyInstance, RouteHandlerMethod } from 'fastify';
import { DEFAULT_RANK, RANKINGS, RANKS } from '../../query/rankings.ts';
import { textReply } from '../schemas.ts';

/** Through the package's root, so that the source finds the built page as the compiled code does. */
const FOLDER = join(import.meta.dirname, '../../../dist/explorer');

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
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy to make one, the browser refuses to parse any string as markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** The page holds no data, so it is open. It asks for a key when the API does. */
export function addExplorer(app: FastifyInstance): void {
  const config = { access: 'open' } as const;
  const schema = { summary: 'The explorer page', response: { 200: textReply('text/html', 'The page.') } };
  app.get('/', { config, schema }, sender('index.html'));
  for (const file of readdirSync(FOLDER, { recursive: true, encoding: 'utf8' })) {
    if (file !== 'index.html' && extname(file) in TYPES)
      app.get(`/explorer/${file.replaceAll(sep, '/')}`, { config }, sender(file));
  }
  const rankings = RANKS.map((rank) => {
    const { label, meaning } = RANKINGS[rank];
    return { rank, label, meaning, isDefault: rank === DEFAULT_RANK };
  });
  app.get('/explorer/rankings.json', { config }, sender('rankings.json', JSON.stringify(rankings)));
}

function sender(file: string, body: Buffer | string = readFileSync(join(FOLDER, file))): RouteHandlerMethod {
  const etag = `"${hash('sha256', body, 'base64url')}"`;
  const headers = {
    'content-type': TYPES[extname(file)],
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
    // Checked on each load, so that an upgrade never mixes old modules with new.
    'cache-control': 'no-cache',
    etag,
  };
  return (request, reply) => {
    reply.headers(headers);
    if (request.headers['if-none-match']?.includes(etag)) reply.code(304).send();
    else reply.send(body);
  };
}
