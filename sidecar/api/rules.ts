// The options of an export of rules, declared once for the route and for the command.
import type { Static } from 'typebox';

export const RULE_OPTIONS = {
  minFrequency: { type: 'integer', minimum: 0, default: 1, description: 'Leave out pairs in fewer baskets.' },
  minConfidence: {
    type: 'number',
    minimum: 0,
    maximum: 1,
    description: 'Leave out rules of less confidence, from 0 to 1.',
  },
  minLift: { type: 'number', minimum: 0, description: 'Leave out rules of less lift.' },
  top: { type: 'integer', minimum: 1, description: "Keep only so many of each item's most confident rules." },
  format: {
    type: 'string',
    enum: ['ndjson', 'csv'],
    description: 'NDJSON, or CSV with names for a spreadsheet.',
  },
} as const;

export type RuleOptions = Static<{ type: 'object'; properties: typeof RULE_OPTIONS }>;

/** The reply's header that says how many rules follow. */
export const RULE_COUNT_HEADER = 'relateit-rules';
