import type { Result } from './api.ts';
import { byId, element, fill, say } from './dom.ts';
import { itemLabel } from './item-label.ts';
import { findItems } from './matches.ts';
import { counted } from './numbers.ts';
import { go } from './view.ts';

const TYPING_PAUSE_MS = 120;

const input = byId<HTMLInputElement>('search');
const list = byId('matches');

let matches: readonly Result[] = [];
let active = 0;
/** The text that the matches are for, while they are on show. */
let matched: string | undefined;
let searching = new AbortController();
let pause: number | undefined;

/** The search box, after the combobox pattern of WAI-ARIA. */
export function startSearch(): void {
  input.addEventListener('input', () => {
    cancel();
    pause = setTimeout(search, TYPING_PAUSE_MS);
  });
  input.addEventListener('click', search);
  input.addEventListener('blur', close);
  input.addEventListener('keydown', onKey);
  // A press in the list must not take the focus, which would close it before the click.
  byId('search-popup').addEventListener('mousedown', (event) => event.preventDefault());
  document.addEventListener('keydown', (event) => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement)
      return;
    event.preventDefault();
    input.focus();
  });
}

async function onKey(event: KeyboardEvent): Promise<void> {
  if (event.isComposing) return;
  if (event.key === 'Escape') close();
  if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
    event.preventDefault();
    if (matched === undefined) await search();
    else activate((active + (event.key === 'ArrowDown' ? 1 : matches.length - 1)) % matches.length);
  }
  if (event.key === 'Enter' && input.value !== '') {
    // Enter may come before the matches do, from a quick typist or a barcode reader.
    if (matched !== input.value) await search();
    const match = matches[active];
    if (match && matched === input.value) choose(match.id);
  }
}

async function search(): Promise<void> {
  cancel();
  const { signal } = searching;
  const text = input.value;
  try {
    const { results, note } = await findItems(text.trim(), signal);
    open(text, results, note);
  } catch (error) {
    if (!signal.aborted) open(undefined, [], (error as Error).message);
  }
}

function open(text: string | undefined, results: readonly Result[], note: string): void {
  [matched, matches] = [text, results];
  fill(list, ...results.map(option));
  say(byId('search-note'), note);
  expand(true);
  activate(0);
}

function option({ id, frequency }: Result, position: number): HTMLElement {
  const made = element(
    'div',
    { role: 'option', id: `match-${position}` },
    element('span', { class: 'label' }, ...itemLabel(id)),
    element('span', { class: 'count' }, counted(frequency, 'basket')),
  );
  made.addEventListener('click', () => choose(id));
  return made;
}

function activate(position: number): void {
  active = position;
  input.removeAttribute('aria-activedescendant');
  for (const [index, made] of [...list.children].entries()) {
    made.setAttribute('aria-selected', String(index === active));
    if (index === active) input.setAttribute('aria-activedescendant', made.id);
  }
}

function choose(id: string): void {
  input.value = '';
  go({ item: id });
  byId('subject').focus();
}

function close(): void {
  cancel();
  matched = undefined;
  input.removeAttribute('aria-activedescendant');
  expand(false);
}

function expand(expanded: boolean): void {
  byId('search-popup').hidden = !expanded;
  input.setAttribute('aria-expanded', String(expanded));
}

function cancel(): void {
  clearTimeout(pause);
  searching.abort();
  searching = new AbortController();
}
