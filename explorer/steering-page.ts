// The lists of all that is hidden, pinned and banned, where each can be taken back.

import type { Fee } from '../sidecar/api/client.ts';
import { MAX_RESULTS } from '../sidecar/query/options.ts';
import { counted } from '../sidecar/text/counted.ts';
import { idsOf, lookUp, lookUpUnseen } from './catalogue.ts';
import { client } from './connection.ts';
import { button, byId, type Child, element, fill } from './dom.ts';
import { hideAllButton, shownFees } from './fees.ts';
import { itemLabel, itemLink, picturesFor } from './item-label.ts';
import { whole } from './numbers.ts';
import { pinsAndBans, steeredBy } from './pins-and-bans.ts';
import { actionButton, hide, unhide } from './steer.ts';

interface Listing {
  readonly total: number;
  readonly ids: readonly string[];
}

let size = 25;

export async function showSteeringPage(signal: AbortSignal, showAgain: () => void): Promise<void> {
  const [{ hidden, steered }, fees] = await Promise.all([
    client().request<Record<'hidden' | 'steered', Listing>>(
      { method: 'GET', path: `/explorer/steering?size=${size}`, member: 'steered' },
      { signal },
    ),
    shownFees().catch((error: Error) => error),
  ]);
  await lookUp([...hidden.ids, ...steered.ids], signal);
  await lookUpUnseen(steered.ids.flatMap(steeredBy), signal);

  const rest = ({ total, ids }: Listing): Child => {
    const more = `${whole(total - ids.length)} more`;
    if (total === ids.length) return undefined;
    if (size === MAX_RESULTS)
      return element(
        'p',
        { class: 'hint' },
        `There are ${more}. Search for one, or run relateit products export.`,
      );
    const grow = (): void => {
      size = Math.min(MAX_RESULTS, size * 4);
      showAgain();
    };
    return button({ class: 'quiet', 'data-place': 'more' }, grow, `Show more of the ${whole(total)}`);
  };
  fill(
    byId('steered'),
    list(
      steered.ids,
      'Nothing is pinned or banned. Choose an item, then Pin or Ban beside a result.',
      (id) => [element('div', { class: 'lists' }, ...pinsAndBans(id, false))],
    ),
    rest(steered),
  );
  fill(
    byId('hidden'),
    list(hidden.ids, 'Nothing is hidden.', (id) => [actionButton('Unhide', unhide(id))]),
    rest(hidden),
  );
  fill(byId('fees'), ...feeList(fees));
}

/** A failure to find them must not keep the shop from the other lists. */
function feeList(fees: readonly Fee[] | Error): Child[] {
  if (fees instanceof Error) return [element('p', { class: 'problem' }, fees.message)];
  const baskets = new Map(fees.map(({ id, frequency }) => [id, frequency]));
  return [
    list(idsOf(fees), 'No item that is shown looks like one.', (id) => [
      element('span', { class: 'count' }, counted(baskets.get(id) ?? 0, 'basket')),
      actionButton('Hide', hide(id)),
    ]),
    hideAllButton(fees),
  ];
}

function list(ids: readonly string[], whenEmpty: string, details: (id: string) => Child[]): HTMLElement {
  if (ids.length === 0) return element('p', { class: 'none' }, whenEmpty);
  const pictures = picturesFor(ids);
  const rows = ids.map((id, position) =>
    element('li', { 'data-item': id }, pictures[position], itemLink(id, ...itemLabel(id)), ...details(id)),
  );
  return element('ul', { class: 'items' }, ...rows);
}
