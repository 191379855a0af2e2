// The items that look like postage, fees or discounts. The page offers to hide them, and hides none by itself.

import type { Fee } from '../sidecar/api/client.ts';
import { idsOf, lookUpUnseen, nameOf } from './catalogue.ts';
import { client } from './connection.ts';
import { button, byId, type Child, chip, element, fill } from './dom.ts';
import { itemLink } from './item-label.ts';
import { actionButton, hide, hideAll } from './steer.ts';

const KEPT_AS = `relateit-kept-fees ${location.pathname}`;

let asked: Promise<readonly Fee[]> | undefined;

/** Those that are not hidden. Finding them reads every name, so it is done once and not for each view. */
export function shownFees(): Promise<readonly Fee[]> {
  asked ??= client()
    .fees()
    .then(async ({ results }) => {
      const fees = results.filter(({ hidden }) => !hidden);
      await lookUpUnseen(idsOf(fees));
      return fees;
    });
  return asked;
}

export function forgetFees(): void {
  asked = undefined;
}

export function hideAllButton(fees: readonly Fee[]): Child {
  const action = hideAll(idsOf(fees));
  return fees.length > 1 && actionButton(action.label, action, { class: 'primary' });
}

/** The notice above the best sellers. It leaves out the items that the user has chosen to keep. */
export function showFeeNotice(all: readonly Fee[]): void {
  const kept = keptIds();
  const fees = all.filter(({ id }) => !kept.includes(id));
  const notice = byId('fee-notice');
  const keep = (): void => {
    showFeeNotice([]);
    keepIds([...kept, ...idsOf(fees)]);
  };
  const [these, them] = fees.length === 1 ? ['This looks', 'it'] : ['These look', 'them'];
  fill(
    notice,
    element(
      'p',
      {},
      `${these} like postage, fees or discounts. Answers offer ${them} until you hide ${them}.`,
    ),
    element('div', { class: 'row' }, button({ class: 'quiet' }, keep, `Keep ${them}`), hideAllButton(fees)),
    element(
      'div',
      { class: 'chips' },
      ...fees.map(({ id }) =>
        chip(itemLink(id, nameOf(id)), actionButton('Hide', hide(id), { class: 'quiet' })),
      ),
    ),
  );
  notice.hidden = fees.length === 0;
}

function keptIds(): string[] {
  try {
    return JSON.parse(localStorage.getItem(KEPT_AS) ?? '[]');
  } catch {
    return [];
  }
}

function keepIds(ids: readonly string[]): void {
  try {
    localStorage.setItem(KEPT_AS, JSON.stringify(ids));
  } catch {
    // A browser that blocks storage shows the notice again.
  }
}
