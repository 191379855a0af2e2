import type { Result } from './api.ts';
import { cartToggle } from './cart.ts';
import { nameOf } from './catalogue.ts';
import { byId, element, fill } from './dom.ts';
import { highlightOn } from './highlight.ts';
import { itemLabel } from './item-label.ts';
import { scoreFormat, whole } from './numbers.ts';
import { linkTo, subjectOf, type View } from './view.ts';

export function showBars(view: View, results: readonly Result[]): void {
  // A popular item's score is its count again.
  const scored = subjectOf(view).length > 0;
  const scores = results.map(({ score }) => score);
  const [best, format] = [Math.max(...scores), scoreFormat(scores)];
  const heading = (text: string): HTMLElement => element('th', { scope: 'col', class: 'number' }, text);

  const rows = results.map(({ id, score, frequency }) => {
    const bar = element('span', { class: 'bar' });
    bar.style.setProperty('--part', String(score / best));
    const row = element(
      'tr',
      { 'data-item': id },
      element(
        'th',
        { scope: 'row' },
        element('a', { href: linkTo({ item: id }), title: nameOf(id) }, ...itemLabel(id)),
        bar,
      ),
      element('td', { class: 'number count' }, whole(frequency)),
      scored && element('td', { class: 'number score' }, format(score)),
      element('td', {}, cartToggle(id, view)),
    );
    highlightOn(row, id);
    return row;
  });

  const headings = element(
    'tr',
    {},
    element('th', { scope: 'col' }, 'Item'),
    heading(scored ? 'Together' : 'Baskets'),
    scored && heading('Score'),
    heading('Cart'),
  );
  fill(byId('bars'), element('thead', {}, headings), element('tbody', {}, ...rows));
}
