// An edit of one entry of a product's pins or bans. Unlike a write of the list, it leaves the other entries alone.

export const LISTS = ['pins', 'bans'] as const;
export const LIST_ACTIONS = ['add', 'remove'] as const;

export interface ListEdit {
  readonly list: (typeof LISTS)[number];
  /** Adding an item that is listed already moves it. */
  readonly action: (typeof LIST_ACTIONS)[number];
  readonly item: string;
  /** The entry in front of which an added item goes. Without one, or if the list lacks it, the item goes last. */
  readonly before?: string;
}

/** The list after the edit. A list that is left empty is no list. */
export function listAfter(
  entries: readonly string[] | undefined,
  { action, item, before }: ListEdit,
): readonly string[] | undefined {
  const list = (entries ?? []).filter((entry) => entry !== item);
  if (action === 'add') {
    const place = before === undefined ? -1 : list.indexOf(before);
    list.splice(place < 0 ? list.length : place, 0, item);
  }
  return list.length === 0 ? undefined : list;
}
