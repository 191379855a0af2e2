import type { Result } from '../sidecar/api/client.ts';
import { cartToggle } from './cart.ts';
import { idsOf, productOf } from './catalogue.ts';
import { byId, type Child, element, fill } from './dom.ts';
import { highlightOn } from './graph.ts';
import { itemLabel, itemLink, picturesFor, priceTag, tag } from './item-label.ts';
import { partOfBest, scoreFormat, whole } from './numbers.ts';
import { maySteer } from './setup.ts';
import { actionButton, addTo, hide, removeFrom } from './steer.ts';
import { subjectOf, type View } from './view.ts';

/** The rows on show, so that those which a change brings in can stand out. */
let shown: { link: string; ids: readonly string[] } | undefined;

export function showBars(view: View, results: readonly Result[], fees: ReadonlySet<string>): void {
  // A popular item's score is its count again.
  const scored = subjectOf(view).length > 0;
  const scores = results.map(({ score }) => score);
  const [partOf, format] = [partOfBest(scores), scoreFormat(scores)];
  const ids = idsOf(results);
  const pictures = picturesFor(ids);
  const earlier = shown?.link === location.hash ? shown.ids : ids;
  shown = { link: location.hash, ids };

  const rows = results.map(({ id, score, frequency, pinned }, position) => {
    const summary = element(
      'div',
      { class: 'summary' },
      itemLink(
        id,
        ...itemLabel(id),
        pinned && tag('Pinned', 'accent'),
        fees.has(id) && tag('A fee?', 'warm'),
      ),
      priceTag(id),
      bar(partOf(score)),
    );
    const row = element(
      'tr',
      { 'data-item': id, class: earlier.includes(id) ? '' : 'new' },
      element('th', { scope: 'row' }, element('div', { class: 'product' }, pictures[position], summary)),
      element(
        'td',
        { class: 'number count', 'data-unit': scored ? 'together' : 'baskets' },
        whole(frequency),
      ),
      scored && element('td', { class: 'number score' }, format(score)),
      maySteer() && element('td', { class: 'actions' }, ...actionsFor(id, view)),
      element('td', { class: 'to-cart' }, cartToggle(id, view)),
    );
    highlightOn(row, id);
    return row;
  });

  const heading = (text: string): HTMLElement => element('th', { scope: 'col', class: 'number' }, text);
  const headings = element(
    'tr',
    {},
    element('th', { scope: 'col' }, 'Item'),
    heading(scored ? 'Together' : 'Baskets'),
    scored && heading('Score'),
    maySteer() && heading('Steer'),
    heading('Cart'),
  );
  fill(byId('bars'), element('thead', {}, headings), element('tbody', {}, ...rows));
}

/** @param part of the whole width, from 0 to 1 */
export function bar(part: number): HTMLElement {
  const made = element('span', { class: 'bar' });
  made.style.setProperty('--part', String(part));
  return made;
}

/** Pins and bans belong to one item, so a cart and the best sellers have none. */
function actionsFor(id: string, { item }: View): Child[] {
  const hiding = actionButton('Hide', hide(id), { title: 'Never show it, for any item' });
  if (item === '') return [hiding];
  const place = { 'data-place': `pin ${id}` };
  return [
    productOf(item)?.pins?.includes(id)
      ? actionButton('Unpin', removeFrom('pins', item, id), place)
      : actionButton('Pin', addTo('pins', item, id), { ...place, title: 'Show it first for this item' }),
    actionButton('Ban', addTo('bans', item, id), { title: 'Never show it for this item' }),
    hiding,
  ];
}
