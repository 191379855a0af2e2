// Takes a shop platform's webhooks. Both platforms drop a webhook that keeps failing, so a delivery that is rightly
// signed gets a 200 even if nothing of it can be used.

import type { FastifyRequest } from 'fastify';
import { Counter } from 'prom-client';
import { ANY_OBJECT } from '../../api/json-schema.ts';
import { WEBHOOK_OUTCOMES, WEBHOOK_RECEIPT } from '../../api/schemas.ts';
import type { WebhookReceipt } from '../../api/types.ts';
import { isSignedWith, type Platform } from '../../platforms/delivery.ts';
import { SHOPIFY } from '../../platforms/shopify/changes.ts';
import { WOOCOMMERCE } from '../../platforms/woocommerce/changes.ts';
import { keyOf, type Settings } from '../../settings/table.ts';
import { ServiceError } from '../../shop/errors.ts';
import type { App, Context } from '../context.ts';
import { readBodyBytes } from '../requests/body.ts';
import { describeOnly } from '../requests/validation.ts';

/** An unsigned request can only be a ping, so no more of it is read. */
const MAX_PING_BYTES = 64;

const PING: WebhookReceipt = { outcome: 'ignored', reasons: ['This is a ping.'] };

const WARNING_INTERVAL_MS = 60_000;

export function addWebhooks(app: App, { settings, shop, logs }: Context): void {
  const deliveries = new Counter({
    name: 'relateit_webhooks_total',
    help: "Deliveries of a shop platform's webhooks, by their outcome.",
    labelNames: ['platform', 'outcome'],
    registers: [app.metrics],
  });
  for (const platform of [SHOPIFY, WOOCOMMERCE]) {
    if (settings[platform.secret] === '') continue;
    const count = (outcome: string, times = 1): void =>
      deliveries.inc({ platform: platform.name, outcome }, times);
    for (const outcome of [...WEBHOOK_OUTCOMES, 'unauthorized', 'failed']) count(outcome, 0);
    let nextWarning = 0;
    app.post(`/webhooks/${platform.name}`, {
      config: { access: 'open' },
      schema: {
        summary: `Take a webhook of ${platform.title}`,
        description: `It is signed in ${platform.signatureHeader}, and its topic is in ${platform.topicHeader}.`,
        body: ANY_OBJECT,
        response: { 200: WEBHOOK_RECEIPT },
      },
      validatorCompiler: describeOnly,
      async handler(request) {
        try {
          const body = await signedBody(request, platform, settings);
          const receipt = body === undefined ? PING : await shop.takeWebhook(platform, body, request.headers);
          count(receipt.outcome);
          return receipt;
        } catch (error) {
          count(error instanceof ServiceError && error.code === 'unauthorized' ? 'unauthorized' : 'failed');
          // Nobody reads the reply, so a wrong secret would go unseen. Yet anyone can send these, and fill a log.
          if (error instanceof ServiceError && performance.now() >= nextWarning) {
            nextWarning = performance.now() + WARNING_INTERVAL_MS;
            logs.indexing.warn(
              `A webhook was refused. ${error.message} This is logged at most once a minute.`,
            );
          }
          throw error;
        }
      },
    });
  }
}

/**
 * The body as it was sent, or nothing for a ping.
 * @throws ServiceError unless its signature is right
 */
async function signedBody(
  request: FastifyRequest,
  platform: Platform,
  settings: Settings,
): Promise<Buffer | undefined> {
  const { clientTimeoutMs: timeoutMs, maxWebhookBytes: maxBytes } = settings;
  const signature = String(request.headers[platform.signatureHeader.toLowerCase()] ?? '');
  const unauthorized = (fault: string): ServiceError =>
    new ServiceError(
      'unauthorized',
      `${platform.signatureHeader} is ${fault}. It must sign the body with ${keyOf(platform.secret)}.`,
    );
  if (signature === '') {
    const limits = { maxBytes: MAX_PING_BYTES, timeoutMs, tooLarge: () => unauthorized('missing') };
    if (platform.isPing?.(await readBodyBytes(request, limits))) return undefined;
    throw unauthorized('missing');
  }
  const tooLarge = (): ServiceError =>
    new ServiceError(
      'body_too_large',
      `The body is larger than the ${maxBytes} bytes that ${keyOf('maxWebhookBytes')} allows.`,
    );
  const body = await readBodyBytes(request, { maxBytes, timeoutMs, tooLarge });
  if (!isSignedWith(settings[platform.secret], body, signature)) throw unauthorized('wrong');
  return body;
}
