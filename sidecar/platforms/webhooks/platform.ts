// What the webhooks of Shopify and WooCommerce have in common.
import type { IncomingHttpHeaders } from 'node:http';
import { parseIsoDate } from '../../basket/date.ts';
import type { Change } from '../../journal/change.ts';
import type { ReadonlyCatalogue } from '../../product/catalogue.ts';
import type { Settings } from '../../settings/table.ts';
import type { JsonObject } from '../../text/json.ts';
import { textAt } from '../payload.ts';

export interface Platform {
  /** As in the route's path. */
  readonly name: string;
  readonly title: string;
  readonly secret: 'shopifySecret' | 'wooCommerceSecret';
  readonly signatureHeader: string;
  readonly topicHeader: string;
  /** What each topic that we use changes. */
  readonly topics: ReadonlyMap<string, TopicReader>;
  /** Whether this is the unsigned request with which the platform tries a new address. */
  isPing?(body: Buffer): boolean;
  /** Whether the payload is an example, and not one of the shop's orders or products. */
  isSample?(headers: IncomingHttpHeaders): boolean;
}

export type TopicReader = (delivery: Delivery) => Change[] | Promise<Change[]>;

/** A webhook whose signature is right. */
export interface Delivery {
  /** The platform's number for the order or the product. */
  readonly number: string;
  readonly payload: JsonObject;
  readonly headers: IncomingHttpHeaders;
  /** By the sidecar's clock. */
  readonly arrival: number;
  readonly settings: Settings;
  catalogue(): Promise<ReadonlyCatalogue>;
  /** Says what can't be used. It is logged, so it must quote nothing but ids and names of items. */
  report(problem: string): void;
  /** Asks to be read once more in a moment, as a cluster's catalogue may lack the deliveries just before this one. */
  lookAgain(): void;
}

/** In milliseconds. Nothing if the member is not there or is no ISO 8601 date. */
export function timeAt(object: JsonObject, ...keys: string[]): number | undefined {
  return parseIsoDate(textAt(object, ...keys));
}
