import type { Result } from '../sidecar/api/client.ts';
import { counted } from '../sidecar/text/counted.ts';
import { idsOf, lookUp, lookUpUnseen, parentsOf, rememberItems } from './catalogue.ts';
import { client } from './connection.ts';
import { byId, type Child, element, fill, say } from './dom.ts';
import { itemLabel, picturesFor, stateTag } from './item-label.ts';
import { go } from './view.ts';

const SHOWN = 8;
const TYPING_PAUSE_MS = 120;

const input = byId<HTMLInputElement>('search');
const list = byId('matches');
const { placeholder, ariaLabel } = input;

let matches: readonly Result[] = [];
let active = 0;
/** The text that the matches are for, while they are on show. */
let matched: string | undefined;
let searching = new AbortController();
let pause: number | undefined;
/** What to do with the chosen item, in place of going there. */
let errand: ((id: string) => void) | undefined;

/** The search box, after the combobox pattern of WAI-ARIA. */
export function startSearch(): void {
  input.addEventListener('input', () => {
    cancel();
    pause = setTimeout(search, TYPING_PAUSE_MS);
  });
  input.addEventListener('click', search);
  input.addEventListener('blur', () => {
    close();
    errand = undefined;
    Object.assign(input, { placeholder, ariaLabel });
  });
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

/** Lends the search box to another part of the page, until the focus leaves it. */
export function askForItem(prompt: string, use: (id: string) => void): void {
  errand = use;
  Object.assign(input, { value: '', placeholder: prompt, ariaLabel: prompt });
  input.focus();
  void search();
}

async function onKey(event: KeyboardEvent): Promise<void> {
  if (event.isComposing) return;
  if (event.key === 'Escape') close();
  if (event.key === 'ArrowDown' || event.key === 'ArrowUp') {
    event.preventDefault();
    if (matched === undefined) await search();
    else activate((active + (event.key === 'ArrowDown' ? 1 : matches.length - 1)) % matches.length);
  }
  if (event.key === 'Enter' && (input.value !== '' || matched !== undefined)) {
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
    const results = await findItems(text.trim(), signal);
    await lookUpUnseen(parentsOf(idsOf(results)), signal);
    open(text, results, results.length === 0 ? `Nothing matches “${text.trim()}”.` : '');
  } catch (error) {
    if (!signal.aborted) open(undefined, [], (error as Error).message);
  }
}

/** An id typed in full comes first, even when more popular items that start with it would fill the list. */
async function findItems(text: string, signal: AbortSignal): Promise<Result[]> {
  const [{ results }, exact] = await Promise.all([
    client().findItems({ q: text, size: SHOWN, names: true, products: true }, { signal }),
    lookUp(text === '' ? [] : [text], signal).catch(() => []),
  ]);
  rememberItems(results);
  const known = exact.filter(({ frequency, product, variants }) => frequency > 0 || product || variants);
  return [...known, ...results.filter(({ id }) => id !== text)].slice(0, SHOWN);
}

function open(text: string | undefined, results: readonly Result[], note: string): void {
  [matched, matches] = [text, results];
  const pictures = picturesFor(idsOf(results));
  fill(list, ...results.map((result, position) => option(result, position, pictures[position])));
  say(byId('search-note'), note);
  expand(true);
  activate(0);
}

function option(result: Result, position: number, picture: Child): HTMLElement {
  const { id } = result;
  const made = element(
    'div',
    { role: 'option', id: `match-${position}` },
    picture,
    element('span', { class: 'label' }, ...itemLabel(id)),
    stateTag(id),
    element('span', { class: 'count' }, salesOf(result)),
  );
  made.addEventListener('click', () => choose(id));
  return made;
}

/** A parent is seldom in a basket itself, however well its variants sell. */
function salesOf({ frequency, variants }: Result): string {
  if (frequency > 0) return counted(frequency, 'basket');
  return variants ? counted(variants, 'variant') : 'Not sold yet';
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
  if (errand) errand(id);
  else go({ item: id });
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
