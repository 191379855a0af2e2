// The types of what the API takes and gives. They are derived from its schemas wherever a schema can say them.
import type { Static } from 'typebox';
import type { KnownMembers, MemberValue, Product, Scalar } from '../product/product.ts';
import type { ErrorCode } from './errors.ts';
import type * as schemas from './schemas.ts';

export type { Rank } from '../query/rankings.ts';
export type { RuleOptions } from './rules.ts';
export type { ErrorCode, Product };

export interface ErrorReply {
  error: ErrorCode;
  message: string;
}

// Writes

/** A basket under the default key names. Every other key, here or in an item, is a property. */
export interface Basket {
  id?: string | number;
  /** ISO 8601. Without it, the time of arrival. */
  date?: string;
  items: readonly (string | number | { id: string | number; [property: string]: unknown })[];
  [property: string]: unknown;
}

/** Members to merge into a product, where `null` removes one. */
export type ProductPatch = { [Name in keyof KnownMembers]?: KnownMembers[Name] | null } & {
  readonly [member: string]: MemberValue | null | undefined;
};

export type ListEdit = Static<typeof schemas.LIST_EDIT>;
export type Accepted = Static<typeof schemas.ACCEPTED>;
export type LoadOutcome = Static<typeof schemas.LOAD_OUTCOME>;
export type RefusedRecord = LoadOutcome['refused'][number];
export type LoadWarning = LoadOutcome['warnings'][number];
export type Restored = Static<typeof schemas.RESTORED>;
export type Resent = Static<typeof schemas.RESENT>;
export type WebhookReceipt = Static<typeof schemas.WEBHOOK_RECEIPT>;

// Searches

type Values = Scalar | readonly Scalar[];

/** Conditions on a product, by its members. A plain value or list stands for `is`. */
export type Where = Record<
  string,
  Values | { is?: Values; not?: Values; lt?: number; lte?: number; gt?: number; gte?: number; same?: boolean }
>;

/** A query as its schema validates it. */
export type QueryBody = Static<typeof schemas.QUERY>;
export type RelatedQuery = Omit<QueryBody, 'where'> & { where?: Where };
export type PopularQuery = Omit<RelatedQuery, 'items' | 'rank' | 'minFrequency' | 'fallback'>;
export type ItemQuery = Static<typeof schemas.ITEM_PARAMETERS> & { where?: Where };

export type Result = Omit<Static<typeof schemas.ANSWER>['results'][number], 'source' | 'product'> & {
  source?: Record<string, unknown>;
  product?: Product;
};
export type Answer = { results: Result[] };
export type RankedAnswer = Answer & Omit<Static<typeof schemas.RANKED_ANSWER>, 'results'>;
export type Fees = Static<typeof schemas.FEES>;
export type Fee = Fees['results'][number];
export type PublicProducts = Static<typeof schemas.PUBLIC_PRODUCTS>;
export type Card = PublicProducts['products'][number];
export type RowQuery = Static<typeof schemas.ROW_QUERY>;
export type ExplainedRow = Static<typeof schemas.EXPLAINED_ROW>;

// The state of the service

export type Format = Static<typeof schemas.FORMAT>;
export type Stats = Static<typeof schemas.STATS>;
export type Host = NonNullable<Stats['hosts']>[number];
export type Mirror = NonNullable<Stats['mirror']>;
export type Learned = Stats['learned'];
export type Comparison = NonNullable<Learned['item']>;
