// The two routes that a shop's visitors call. They need no key, and their replies are the same for everyone, so that
// a CDN can keep them.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { listOf, objectOf, textReply } from '../../api/json-schema.ts';
import { PUBLIC_PRODUCTS } from '../../api/schemas.ts';
import { fittedId } from '../../basket/limits.ts';
import { isWebAddress, type Product } from '../../product/product.ts';
import { ITEM_ID } from '../../query/options.ts';
import type { Query, Result } from '../../query/query.ts';
import { ServiceError, serviceErrorOf } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';
import { JSON_TYPE } from '../replies/send.ts';
import { fileSender } from '../replies/static-file.ts';
import {
  DEFAULT_SIZE,
  MAX_COUNTED,
  MAX_NAMED,
  MAX_SIZE,
  type PublicProduct,
} from '../storefront/protocol.ts';
import { Throttle } from '../storefront/throttle.ts';

const ANY_ORIGIN = { 'access-control-allow-origin': '*' };

const SCRIPT_HEADERS = {
  ...ANY_ORIGIN,
  'cross-origin-resource-policy': 'cross-origin',
  'cache-control': 'public, max-age=3600',
};

export function addStorefront(app: App, { settings, recommender, replies, logReply }: Context): void {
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
      querystring: objectOf(
        {
          item: {
            ...listOf(ITEM_ID),
            maxItems: MAX_NAMED,
            description: `An item, or each of a cart's. The first ${MAX_COUNTED} steer the answer, and none is in it.`,
          },
          size: { type: 'integer', minimum: 1, maximum: MAX_SIZE, default: DEFAULT_SIZE },
        },
        'item',
      ),
      response: { 200: PUBLIC_PRODUCTS },
    },
    errorHandler: failInPublic,
    async handler(request, reply) {
      const cached = replies.get(request.url);
      if (cached !== undefined) return send(reply, cached.text);
      const { item, size = DEFAULT_SIZE } = request.query;
      const query = queryOf(
        item.map((id) => fittedId(id, settings)),
        size,
      );
      const answer = await throttle.run(() => recommender.related(query));
      return send(reply, replies.keep(request.url, answer, writeProducts(answer.results)).text);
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

function queryOf(items: readonly string[], size: number): Query {
  return {
    items: items.length === 1 ? items : [...new Set(items)],
    size,
    rank: 'learned',
    minFrequency: 1,
    filters: [],
    exclude: [],
    source: false,
    fallback: true,
    linkable: true,
    products: true,
    maxCounted: MAX_COUNTED,
  };
}

/** The members are picked by name, so that none of the shop's own can reach the public. */
function writeProducts(results: readonly Result[]): string {
  return JSON.stringify({ products: results.flatMap(({ product }) => publicPartOf(product)) });
}

/** A product was fit to show when it was chosen, but may have changed while a long search went on. */
function publicPartOf(product: Product | undefined): PublicProduct[] {
  if (product?.name === undefined || !isWebAddress(product.url)) return [];
  const { id, name, url, image, price, currency } = product;
  return [{ id, name, url, image: isWebAddress(image) ? image : undefined, price, currency }];
}
