import type { Answer, Fee, RankedAnswer } from '../sidecar/api/client.ts';
import { queryString } from '../sidecar/api/transport.ts';
import { MAX_RESULTS } from '../sidecar/query/options.ts';
import { RANKINGS } from '../sidecar/query/rankings.ts';
import { counted } from '../sidecar/text/counted.ts';
import { showBars } from './bars.ts';
import { showCart } from './cart.ts';
import { idsOf, lookUp, lookUpUnseen, parentsOf, productOf, rememberAnswer } from './catalogue.ts';
import { curlFor, showCommand, showSnippet } from './commands.ts';
import { client, currentKey } from './connection.ts';
import { byId, say } from './dom.ts';
import { showFeeNotice, shownFees } from './fees.ts';
import { showGraph } from './graph.ts';
import { showHeading } from './heading.ts';
import { whyStandIn } from './model.ts';
import { showOptions } from './options.ts';
import { showPinsAndBans, steeredBy } from './pins-and-bans.ts';
import { isNarrowed, popularQuery, relatedQuery, subjectOf, type View } from './view.ts';

export async function showAnswer(view: View, signal: AbortSignal): Promise<void> {
  const isPopular = subjectOf(view).length === 0;
  const [popular, related] = [popularQuery(view), relatedQuery(view)];
  const call = isPopular
    ? { path: `v1/popular?${queryString(popular)}` }
    : { path: 'v1/related', body: related };
  showOptions(view);
  showCommand(byId('curl'), curlFor(call, currentKey() !== ''), 'the curl command');
  const [answer, baskets, fees] = await Promise.all([
    isPopular ? client().popular(popular, { signal }) : client().related(related, { signal }),
    showSubject(view, signal),
    // They are only a hint here. The steering page says so if they can't be had.
    shownFees().catch(() => []),
  ]);
  const { results } = answer;
  await rememberAnswer(results, signal);
  byId('failure').hidden = true;
  byId('answer').hidden = results.length === 0;
  say(byId('nothing'), results.length === 0 ? whyNothing(view, baskets) : undefined);
  say(byId('announcement'), counted(results.length, 'result'));
  showFeeNotice(isPopular ? fees : []);
  showPinsAndBans(view.item);
  showSnippet(view, results);
  if (results.length === 0) return;
  showResults(view, answer, fees);
  await showGraph(view, results, signal);
}

/** Fetches what is to be said of the items asked about. Gives the number of baskets that hold the item on show. */
async function showSubject(view: View, signal: AbortSignal): Promise<number | undefined> {
  const { item, cart } = view;
  // Without a name the id is shown, and an outage is reported by the search itself.
  const [found] = await lookUp(item === '' ? [] : [item], signal).catch(() => []);
  const baskets = found?.frequency;
  await lookUp(parentsOf([item]), signal).catch(() => []);
  await lookUpUnseen([...cart, ...[item, ...parentsOf([item])].flatMap(steeredBy)], signal);
  showHeading(view, baskets);
  showCart(view);
  return baskets;
}

function showResults(
  view: View,
  { results, rank }: Answer & Partial<RankedAnswer>,
  fees: readonly Fee[],
): void {
  say(byId('bars-title'), rank === undefined ? 'Popular items' : 'Related items');
  say(
    byId('meaning'),
    rank === undefined
      ? 'The items that are in the most baskets.'
      : `Ranked by ${RANKINGS[rank].label}. ${RANKINGS[rank].meaning}`,
  );
  say(byId('stand-in'), rank === undefined || rank === view.rank ? undefined : whyStandIn(view, rank));
  showBars(view, results, new Set(idsOf(fees)));
  byId('more').hidden = results.length < view.size || view.size >= MAX_RESULTS;
}

function whyNothing(view: View, baskets: number | undefined): string {
  if (baskets === 0)
    return productOf(view.item) ? 'This product has not sold yet.' : 'No basket holds an item with this id.';
  if (isNarrowed(view))
    return 'Nothing matches these dates and filters. A filter’s value must match exactly.';
  if (subjectOf(view).length === 0) return 'No item can be shown yet.';
  if (view.rank !== 'learned' && view.rank !== 'weighted')
    return 'No pair is frequent enough for this ranking. Try another.';
  return 'Nothing that may be shown has been bought with this yet.';
}
