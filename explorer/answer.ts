import { type Answer, type Result, send } from './api.ts';
import { showBars } from './bars.ts';
import { answerCall, MAX_RESULTS } from './calls.ts';
import { showCart } from './cart.ts';
import { isRemembered, lookUp, remember } from './catalogue.ts';
import { curlFor, showCommand } from './commands.ts';
import { byId, say } from './dom.ts';
import { showGraph } from './graph.ts';
import { showHeading } from './heading.ts';
import { currentKey } from './key.ts';
import { counted } from './numbers.ts';
import { showOptions } from './options.ts';
import { DEFAULT_RANK, RANKINGS } from './rankings.ts';
import { isNarrowed, subjectOf, type View } from './view.ts';

let loading = new AbortController();

/** Shows a view, giving up any earlier one that is still loading. The old answer stays until the new is in. */
export async function showView(view: View): Promise<void> {
  loading.abort();
  loading = new AbortController();
  const { signal } = loading;
  const call = answerCall(view);
  byId('answer').setAttribute('aria-busy', 'true');
  showOptions(view);
  showHeading(view);
  showCart(view);
  showCommand(byId('curl'), curlFor(call, currentKey() !== ''), 'the curl command');
  const naming = showNames(view, signal);
  try {
    const { results } = await send<Answer>(call, signal);
    remember(results);
    const baskets = await naming;
    if (signal.aborted) return;
    showResults(view, results, baskets);
    if (results.length > 0) await showGraph(view, results, signal);
  } catch (error) {
    if (signal.aborted) return;
    showOnly('failure');
    say(byId('failure-message'), (error as Error).message);
  }
  if (!signal.aborted) byId('answer').removeAttribute('aria-busy');
}

export function hasFailed(): boolean {
  return !byId('failure').hidden;
}

/** Finds the names that a link from elsewhere lacks. Gives the number of baskets that hold the item on show. */
async function showNames(view: View, signal: AbortSignal): Promise<number | undefined> {
  // Without a name the id is shown, and an outage is reported by the search itself.
  const find = (id: string): Promise<number | undefined> => lookUp(id, signal).catch(() => undefined);
  const unnamed = view.cart.filter((id) => id !== view.item && !isRemembered(id));
  const [baskets] = await Promise.all([view.item === '' ? undefined : find(view.item), ...unnamed.map(find)]);
  if (signal.aborted) return undefined;
  showHeading(view, baskets);
  showCart(view);
  return baskets;
}

function showResults(view: View, results: readonly Result[], baskets: number | undefined): void {
  say(byId('announcement'), counted(results.length, 'result'));
  if (results.length === 0) {
    showOnly('nothing');
    say(byId('nothing'), whyNothing(view, baskets));
    return;
  }
  showOnly('answer');
  const related = subjectOf(view).length > 0;
  say(byId('bars-title'), related ? 'Related items' : 'Popular items');
  say(
    byId('meaning'),
    related ? RANKINGS.get(view.rank)?.meaning : 'The items that are in the most baskets.',
  );
  showBars(view, results);
  byId('more').hidden = results.length < view.size || view.size >= MAX_RESULTS;
}

function whyNothing(view: View, baskets: number | undefined): string {
  if (baskets === 0) return 'No basket holds an item with this id.';
  if (isNarrowed(view))
    return 'Nothing matches these dates and filters. A filter’s value must match exactly.';
  if (subjectOf(view).length === 0) return 'No baskets can be searched yet.';
  if (view.rank !== DEFAULT_RANK) return 'No pair is frequent enough for this ranking. Try another.';
  return 'Nothing else has been bought with this yet.';
}

function showOnly(part: 'answer' | 'nothing' | 'failure'): void {
  for (const id of ['answer', 'nothing', 'failure']) byId(id).hidden = id !== part;
}
