import { hasFailed, showView } from './answer.ts';
import { KeyNeededError, type Stats, send } from './api.ts';
import { MAX_RESULTS } from './calls.ts';
import { byId, say } from './dom.ts';
import { currentKey, keepKey } from './key.ts';
import { startOptions } from './options.ts';
import { startSearch } from './search.ts';
import { showNoState, showStoreState } from './store-state.ts';
import { currentView, go } from './view.ts';
import { showWelcome } from './welcome.ts';

const SCREENS = ['unlock', 'empty', 'explorer'] as const;
const WRONG_KEY = 'That is not this sidecar’s key.';

/** Quicker while the user is waiting for data, or for an outage to end. */
const POLL_MS = { settled: 5000, waiting: 1500 };

const keyInput = byId<HTMLInputElement>('key');

let screen: (typeof SCREENS)[number] | undefined;
let troubled = false;
/** The store's baskets at the last poll, and when the answer on show was asked for. */
let baskets: number | null = null;
let basketsShown: number | null = null;
let polling = new AbortController();
let nextPoll: number | undefined;

/** The store's state decides which screen is on show. */
async function poll(): Promise<void> {
  clearTimeout(nextPoll);
  polling.abort();
  polling = new AbortController();
  const { signal } = polling;
  const askedAt = performance.now();
  try {
    await follow(await send<Stats>({ path: 'v1/stats' }, signal));
  } catch (error) {
    if (signal.aborted) return;
    if (error instanceof KeyNeededError) return lock();
    troubled = true;
    showNoState('No answer', (error as Error).message);
  }
  if (signal.aborted || document.hidden) return;
  // Counting a large cluster is work, of which a page left open must not make much.
  const settled = Math.max(POLL_MS.settled, 20 * (performance.now() - askedAt));
  nextPoll = setTimeout(poll, troubled || screen === 'empty' ? POLL_MS.waiting : settled);
}

async function follow(stats: Stats): Promise<void> {
  const recovered = troubled && stats.problem === undefined;
  troubled = stats.problem !== undefined;
  baskets = stats.baskets;
  showStoreState(stats);
  if (baskets === 0) {
    if (screen !== 'empty') await showWelcome();
    enter('empty');
  } else if (screen !== 'explorer' || (recovered && hasFailed())) {
    enter('explorer');
    refresh();
  }
  // Rows that moved by themselves would be hard to read and to click, so the user chooses when.
  byId('refresh').hidden = baskets === null || baskets === basketsShown;
}

function enter(next: typeof screen): void {
  const unlocked = screen === 'unlock' && next === 'explorer';
  screen = next;
  for (const id of SCREENS) byId(id).hidden = id !== screen;
  byId('search-box').hidden = screen !== 'explorer';
  byId('forget-key').hidden = currentKey() === '';
  if (unlocked) byId('subject').focus();
}

function lock(): void {
  say(byId('key-problem'), currentKey() === '' ? undefined : WRONG_KEY);
  keepKey('');
  showNoState('Locked');
  enter('unlock');
  keyInput.focus();
}

function refresh(): void {
  if (screen !== 'explorer') return;
  basketsShown = baskets;
  byId('refresh').hidden = true;
  // The store's state may explain a failure: an outage, or a key that has been changed.
  void showView(currentView()).then(() => (hasFailed() ? poll() : undefined));
}

byId('unlock').addEventListener('submit', (event) => {
  event.preventDefault();
  const entered = keyInput.value.trim();
  keyInput.value = '';
  // No key has other characters, and a header could not carry them.
  if (!/^[!-~]+$/.test(entered)) return say(byId('key-problem'), WRONG_KEY);
  keepKey(entered);
  void poll();
});
byId('enter-key').addEventListener('click', () => {
  clearTimeout(nextPoll);
  polling.abort();
  lock();
});
byId('forget-key').addEventListener('click', () => {
  keepKey('');
  location.reload();
});
for (const id of ['retry', 'refresh']) {
  byId(id).addEventListener('click', () => {
    byId('subject').focus({ preventScroll: true });
    refresh();
  });
}
byId('more').addEventListener('click', () => go({ size: Math.min(MAX_RESULTS, currentView().size * 2) }));

let shownItem = currentView().item;
addEventListener('hashchange', () => {
  const { item } = currentView();
  // Going to another item is like going to another page: reading starts at the heading.
  if (item !== shownItem) byId('subject').focus();
  shownItem = item;
  refresh();
});
document.addEventListener('visibilitychange', () => document.hidden || screen === 'unlock' || poll());

startSearch();
startOptions();
void poll();
