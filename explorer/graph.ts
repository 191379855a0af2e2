import type { Answer, Result } from '../sidecar/api/client.ts';
import { idsOf, nameOf, rememberAnswer } from './catalogue.ts';
import { client } from './connection.ts';
import { byId, element, fill } from './dom.ts';
import { partOfBest } from './numbers.ts';
import { linkTo, relatedQuery, subjectOf, type View } from './view.ts';

const MAX_NODES = 10;
/** How far down an item's own results another may stand and still be joined to it. */
const CLOSEST = 4;
const SVG = 'http://www.w3.org/2000/svg';

/** Draws the results around what the view asks about, with the links between them. */
export async function showGraph(view: View, results: readonly Result[], signal: AbortSignal): Promise<void> {
  // Best sellers have little to do with each other, so beside them stands the neighbourhood of the first.
  const popular = subjectOf(view).length === 0;
  const around = popular ? { ...view, item: results[0]?.id ?? '', size: MAX_NODES } : view;
  const query = relatedQuery(around);
  let nodes: readonly Result[] = [];
  let links: Link[] = [];
  let note = `Curves join items that are in each other’s top ${CLOSEST}.`;
  try {
    nodes = popular ? (await client().related(query, { signal })).results : results.slice(0, MAX_NODES);
    await rememberAnswer(nodes, signal);
    const ids = idsOf(nodes);
    const queries = ids.map((id) => ({
      ...query,
      items: [id],
      size: CLOSEST,
      exclude: query.items,
      products: false,
    }));
    if (ids.length > 1) links = linksAmong(ids, await client().related(queries, { signal }));
  } catch (error) {
    if (signal.aborted) return;
    note = `The graph is not complete. ${(error as Error).message}`;
  }
  fill(byId('graph-title'), popular ? `What sells with ${nameOf(around.item)}` : 'Neighbourhood');
  fill(byId('graph-note'), note);
  draw(around, nodes, links);
}

function linksAmong(ids: readonly string[], answers: readonly Answer[]): Link[] {
  const lists = (a: number, id: string): boolean =>
    answers[a]?.results.some((found) => found.id === id) ?? false;
  return ids.flatMap((one, a) =>
    ids.filter((other, b) => a < b && lists(a, other) && lists(b, one)).map((other): Link => [one, other]),
  );
}

/** Lines are SVG, stretched to the box. Nodes are HTML above them, so that labels wrap and keep their size. */
function draw(view: View, nodes: readonly Result[], links: readonly Link[]): void {
  const points = ring(idsOf(nodes), links);
  const at = (id: string): Point => points.get(id) as Point;
  const partOf = partOfBest(nodes.map(({ score }) => score));

  const lines = document.createElementNS(SVG, 'svg');
  lines.setAttribute('viewBox', '0 0 100 100');
  lines.setAttribute('preserveAspectRatio', 'none');
  lines.setAttribute('aria-hidden', 'true');
  for (const { id, score } of nodes) {
    const spoke = line('spoke', `M${pair(CENTRE)}L${pair(at(id))}`, { item: id });
    spoke.style.setProperty('--part', String(partOf(score)));
    lines.append(spoke);
  }
  for (const [item, other] of links) lines.append(line('link', curve(at(item), at(other)), { item, other }));

  const centre = view.item === '' ? 'Cart' : nameOf(view.item);
  fill(
    byId('graph'),
    lines,
    element('div', { class: 'centre', title: centre }, element('bdi', {}, centre)),
    ...nodes.map(({ id, score }) => node(id, at(id), partOf(score))),
  );
}

function node(id: string, { x, y }: Point, part: number): HTMLElement {
  const made = element(
    'a',
    {
      class: x < CENTRE.x ? 'node left' : 'node',
      href: linkTo({ item: id }),
      title: nameOf(id),
      'data-item': id,
      'data-place': id,
    },
    element('bdi', {}, nameOf(id)),
  );
  made.style.setProperty('--room', `${Math.min(x, 100 - x)}%`);
  made.style.setProperty('--y', `${y}%`);
  // The area of the dot, not its width, follows the score.
  made.style.setProperty('--girth', String(Math.sqrt(part)));
  highlightOn(made, id);
  return made;
}

function line(kind: string, path: string, ends: { item: string; other?: string }): SVGElement {
  const made = document.createElementNS(SVG, 'path');
  made.setAttribute('class', kind);
  made.setAttribute('d', path);
  Object.assign(made.dataset, ends);
  return made;
}

function curve(from: Point, to: Point): string {
  return `M${pair(from)}Q${pair(bend(from, to))} ${pair(to)}`;
}

function pair({ x, y }: Point): string {
  return `${x.toFixed(2)} ${y.toFixed(2)}`;
}

/** While the source is pointed at or focused, the item's row, node and lines light up together. */
export function highlightOn(source: HTMLElement, id: string): void {
  for (const type of ['pointerenter', 'focusin']) source.addEventListener(type, () => highlight(id));
  for (const type of ['pointerleave', 'focusout']) source.addEventListener(type, () => highlight(undefined));
}

function highlight(id: string | undefined): void {
  for (const part of byId('answer').querySelectorAll<HTMLElement | SVGElement>('[data-item]')) {
    const { item, other } = part.dataset;
    part.classList.toggle('lit', id !== undefined && (item === id || other === id));
  }
}

/** In hundredths of the graph's width and height. */
interface Point {
  readonly x: number;
  readonly y: number;
}

type Link = readonly [string, string];

const CENTRE: Point = { x: 50, y: 50 };

/** The ring's half width. What is left on either side is for labels. */
const REACH = 23;

/** How near a link may come to the centre. */
const CLEARANCE = 14;

/**
 * Places items on a ring, clockwise from the top. Each has a row of its own on the left or the right, so
 * that labels of any length can't overlap, as they would in a layout by forces.
 */
function ring(ids: readonly string[], links: readonly Link[]): Map<string, Point> {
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
function bend(from: Point, to: Point): Point {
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
