// Takes a shop platform's webhooks. Both platforms drop a webhook that keeps failing, so a delivery that is rightly
// signed gets a 200 even if nothing of it can be used. A payload holds the customer, so none of it is ever logged.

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
import { takeWebhook } from '../../shop/webhooks.ts';
import { excerpt } from '../../text/excerpt.ts';
import { readBodyBytes } from '../body.ts';
import type { App, Context } from '../context.ts';
import { describeOnly } from '../validation.ts';

/** Each of a product's variants may have the same fault. */
const MAX_REASONS = 10;

/** An unsigned request can only be a ping, so no more of it is read. */
const MAX_PING_BYTES = 64;

const WARNING_INTERVAL_MS = 60_000;

export function addWebhooks(app: App, context: Context): void {
  const { settings, logs } = context;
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
          const receipt = await receive(request, platform, context);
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

async function receive(
  request: FastifyRequest,
  platform: Platform,
  context: Context,
): Promise<WebhookReceipt> {
  const { settings, logs } = context;
  const body = await signedBody(request, platform, settings);
  if (body === undefined) return { outcome: 'ignored', reasons: ['This is a ping.'] };

  const { headers } = request;
  const topic = headerOf(request, platform.topicHeader);
  const event = platform.topics.get(topic);
  if (event === undefined || platform.isSample?.(headers)) {
    const reasons = [event ? 'This is a test notification.' : `The topic ${excerpt(topic)} is not used.`];
    logs.indexing.info({ platform: platform.name, reasons }, 'A webhook was ignored');
    return { outcome: 'ignored', reasons };
  }

  const { number, problems } = await takeWebhook(body, headers, platform, event, context);
  const about = { platform: platform.name, topic, id: number };
  if (problems.length === 0) {
    logs.indexing.debug(about, 'A webhook was taken');
    return { outcome: 'accepted' };
  }
  const more = problems.length - MAX_REASONS;
  const reasons = more > 0 ? [...problems.slice(0, MAX_REASONS), `There are ${more} more.`] : problems;
  logs.indexing.warn({ ...about, reasons }, 'A webhook could not be used, or not all of it');
  return { outcome: 'unusable', reasons };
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
  const signature = headerOf(request, platform.signatureHeader);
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

function headerOf({ headers }: FastifyRequest, name: string): string {
  return String(headers[name.toLowerCase()] ?? '');
}
