import type { Stats } from '../sidecar/api/client.ts';
import { MAX_RESULTS } from '../sidecar/query/options.ts';
import { showWelcome } from './commands.ts';
import { client, currentKey, keepKey, needsKey, takeKey } from './connection.ts';
import { byId, say } from './dom.ts';
import { forgetFees } from './fees.ts';
import { showModel, trainedAt } from './model.ts';
import { startOptions } from './options.ts';
import { hasFailed, showView } from './page.ts';
import { startSearch } from './search.ts';
import { loadSetup, startKeyForm } from './setup.ts';
import { startSteering } from './steer.ts';
import { showNoState, showStoreState } from './store-state.ts';
import { currentView, go } from './view.ts';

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
let modelShown: string | undefined;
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
    await follow(await client().stats({ signal }));
  } catch (error) {
    if (signal.aborted) return;
    if (needsKey(error)) return lock();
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
  showModel(stats.learned);
  if (baskets === 0) {
    if (screen !== 'empty') await showWelcome();
    enter('empty');
  } else if (screen !== 'explorer' || (recovered && hasFailed())) {
    await loadSetup();
    enter('explorer');
    void refresh();
  }
  // Rows that moved by themselves would be hard to read and to click, so the user chooses when.
  const news = [
    baskets !== null && baskets !== basketsShown && 'Baskets changed: refresh',
    trainedAt() !== modelShown && 'Newly trained: refresh',
  ];
  say(
    byId('refresh'),
    news.find((text) => text !== false),
  );
}

function enter(next: typeof screen): void {
  const unlocked = screen === 'unlock' && next === 'explorer';
  screen = next;
  for (const id of SCREENS) byId(id).hidden = id !== screen;
  for (const id of ['search-box', 'pages']) byId(id).hidden = screen !== 'explorer';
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

/** Shows the view again, with nothing kept from before. */
function refresh(): Promise<void> {
  forgetFees();
  return show();
}

async function show(): Promise<void> {
  if (screen !== 'explorer') return;
  if (baskets !== basketsShown) forgetFees();
  [basketsShown, modelShown] = [baskets, trainedAt()];
  byId('refresh').hidden = true;
  await showView(currentView());
  // The store's state may explain a failure: an outage, or a key that has been changed.
  if (hasFailed()) void poll();
}

byId('unlock').addEventListener('submit', (event) => {
  event.preventDefault();
  const entered = takeKey(keyInput);
  if (entered === undefined) return say(byId('key-problem'), WRONG_KEY);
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
    void refresh();
  });
}
byId('more').addEventListener('click', () => go({ size: Math.min(MAX_RESULTS, currentView().size * 2) }));

let shown = currentView();
addEventListener('hashchange', () => {
  const view = currentView();
  // Going to another item is like going to another page: reading starts at the heading.
  if (view.item !== shown.item || view.steering !== shown.steering) byId('subject').focus();
  shown = view;
  void show();
});
document.addEventListener('visibilitychange', () => document.hidden || screen === 'unlock' || poll());

startSearch();
startOptions();
startSteering(refresh);
startKeyForm(() => {
  enter('explorer');
  byId('subject').focus();
  void show();
});
void poll();
