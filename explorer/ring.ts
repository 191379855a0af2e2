/** In hundredths of the graph's width and height. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Link = readonly [string, string];

export const CENTRE: Point = { x: 50, y: 50 };

/** The ring's half width. What is left on either side is for labels. */
const REACH = 23;

/** How near a link may come to the centre. */
const CLEARANCE = 14;

/**
 * Places items on a ring, clockwise from the top. Each has a row of its own on the left or the right, so
 * that labels of any length can't overlap, as they would in a layout by forces.
 */
export function ring(ids: readonly string[], links: readonly Link[]): Map<string, Point> {
  const onRight = Math.ceil(ids.length / 2);
  return new Map(
    chain(ids, links).map((id, position) => {
      const [side, row, rows] =
        position < onRight ? [1, position, onRight] : [-1, ids.length - 1 - position, ids.length - onRight];
      const height = (2 * row + 1) / rows - 1;
      return [id, { x: CENTRE.x + side * REACH * Math.sqrt(1 - height ** 2), y: CENTRE.y + 50 * height }];
    }),
  );
}

/** The control point of a link: bowed inwards from the ring, but round the centre, lest it pass for a spoke. */
export function bend(from: Point, to: Point): Point {
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const normal = { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
  const offset = (from.x - CENTRE.x) * normal.x + (from.y - CENTRE.y) * normal.y;
  const apex = (offset < 0 ? -1 : 1) * Math.max(CLEARANCE, Math.abs(offset) - length / 10);
  const along = (axis: 'x' | 'y'): number => (from[axis] + to[axis]) / 2 + 2 * (apex - offset) * normal[axis];
  return { x: along('x'), y: along('y') };
}

/** The best item first, then always one that is linked to the latest possible, so that groups sit together. */
function chain(ids: readonly string[], links: readonly Link[]): string[] {
  const placed = new Set<string>();
  const place = (id: string): void => {
    if (placed.has(id)) return;
    placed.add(id);
    for (const next of ids) if (links.some((link) => link.includes(id) && link.includes(next))) place(next);
  };
  ids.forEach(place);
  return [...placed];
}
