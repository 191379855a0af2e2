// The two routes that a shop's visitors call. They need no key, and their replies are the same for everyone, so that
// a CDN can keep them.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { textReply } from '../../api/json-schema.ts';
import { PUBLIC_PRODUCTS, ROW_PARAMETERS } from '../../api/schemas.ts';
import { ServiceError, serviceErrorOf } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';
import { JSON_TYPE } from '../replies/send.ts';
import { fileSender } from '../replies/static-file.ts';
import { Throttle } from '../throttle.ts';

const ANY_ORIGIN = { 'access-control-allow-origin': '*' };

const SCRIPT_HEADERS = {
  ...ANY_ORIGIN,
  'cross-origin-resource-policy': 'cross-origin',
  'cache-control': 'public, max-age=3600',
};

export function addStorefront(app: App, { settings, shop, replies, logReply }: Context): void {
  if (!settings.storefrontEnabled) return;
  // The list of origins is for the other routes. Here it would add `Vary: Origin`, and turn other pages away.
  const config = { access: 'open', cors: false } as const;
  const throttle = new Throttle(settings);
  const answerHeaders = {
    ...ANY_ORIGIN,
    'content-type': JSON_TYPE,
    'cache-control': `public, max-age=${settings.storefrontCacheSeconds}`,
  };

  app.get('/storefront/widget.js', {
    config,
    schema: { summary: 'The widget', response: { 200: textReply('text/javascript', 'A classic script.') } },
    handler: fileSender('widget/main.js', SCRIPT_HEADERS),
  });

  app.get('/storefront/related', {
    config,
    schema: {
      summary: "The products to show a shop's visitor",
      querystring: ROW_PARAMETERS,
      response: { 200: PUBLIC_PRODUCTS },
    },
    errorHandler: failInPublic,
    async handler(request, reply) {
      const cached = replies.get(request.url);
      if (cached !== undefined) return send(reply, cached.text);
      // Validation has filled in the defaults.
      const { placement, item: items, exclude, size } = request.query as Required<typeof request.query>;
      const row = await throttle.run(() => shop.rows.cards({ placement, items, exclude, size }));
      return send(reply, replies.keep(request.url, row, JSON.stringify({ products: row.results })).text);
    },
  });

  async function send(reply: FastifyReply, text: string): Promise<void> {
    logReply?.(reply.request, text);
    return reply.headers(answerHeaders).send(text);
  }

  /** Passes the failure on to the application's handler, such that no cache keeps it and only the log has its cause. */
  function failInPublic(error: unknown, _request: FastifyRequest, reply: FastifyReply): never {
    reply.headers({ ...ANY_ORIGIN, 'cache-control': 'no-store' });
    const failure = serviceErrorOf(error);
    if (failure === undefined || failure.code === 'invalid_query') throw error;
    const unavailable = new ServiceError('unavailable', failure.message);
    unavailable.publicMessage = 'There is no answer now. Try again later.';
    throw unavailable;
  }
}
