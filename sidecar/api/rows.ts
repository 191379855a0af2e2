// A row is what a shopper sees: a few products, for one place in the shop. The widget is bundled with this file.

export const PLACEMENTS = ['together', 'similar', 'trending', 'popular'] as const;
export type Placement = (typeof PLACEMENTS)[number];

export const REASONS = ['pinned', 'together', 'predicted', 'similar', 'trending', 'popular'] as const;
export type Reason = (typeof REASONS)[number];

/** The most items that a request may name, and the most that it may exclude. */
export const MAX_NAMED = 50;
/** How many of the named products steer the row. The others are only kept out of it, which costs next to nothing. */
export const MAX_COUNTED = 10;
export const MAX_SIZE = 12;
export const DEFAULT_SIZE = 4;

/** "Of late" is four weeks. */
export const OF_LATE_MS = 28 * 86_400_000;

export function needsItems(placement: Placement): boolean {
  return placement === 'together' || placement === 'similar';
}
