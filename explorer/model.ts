// The learned ranking's model: when it was trained, and how it scored beside the other rankings.
import type { Comparison, Learned, Rank } from '../sidecar/api/client.ts';
import { RANKINGS } from '../sidecar/query/rankings.ts';
import { counted } from '../sidecar/text/counted.ts';
import { bar } from './bars.ts';
import { byId, element, fill, say } from './dom.ts';
import { tag } from './item-label.ts';
import { partOfBest } from './numbers.ts';
import { isNarrowed, type View } from './view.ts';

const MOMENT = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'short' });
const PERCENT = new Intl.NumberFormat('en', { style: 'percent', minimumFractionDigits: 1 });

let model: Learned | undefined;

export function trainedAt(): string | undefined {
  return model?.trainedAt;
}

export function showModel(latest: Learned): void {
  // Drawing it again at each poll would undo a selection that is being made.
  if (JSON.stringify(latest) === JSON.stringify(model)) return;
  model = latest;
  say(byId('model-state'), [describe(model), model.reason].filter(Boolean).join(' '));
  const comparisons = comparisonsOf(model);
  const ranks = [...new Set(comparisons.flatMap(({ scores }) => Object.keys(scores ?? {}) as Rank[]))];
  byId('model-scores').hidden = ranks.length === 0;
  say(byId('model-note'), comparisons.length === 0 ? undefined : explain(comparisons));
  const headings = ['Ranking', 'One item: precision at 4', 'A cart: hit rate at 10'];
  fill(
    byId('model-scores'),
    element('thead', {}, element('tr', {}, ...headings.map((text) => element('th', { scope: 'col' }, text)))),
    element(
      'tbody',
      {},
      ...ranks.map((rank) =>
        element(
          'tr',
          {},
          element('th', { scope: 'row' }, RANKINGS[rank].label),
          ...comparisons.map((comparison) => cell(comparison, rank)),
        ),
      ),
    ),
  );
}

/** Why another ranking answered where the view asks for the learned one. */
export function whyStandIn(view: View, rank: string): string {
  const learned = RANKINGS.learned.label;
  if (isNarrowed(view)) return `It stands in for ${learned}, which takes no dates or filters.`;
  if (model?.state !== 'ready')
    return `It stands in for ${learned}, which ${model?.state === 'off' ? 'is off' : 'has no model yet'}.`;
  // Which of the two applies is not known here, as a parent is asked about as a cart of its variants.
  const comparison = comparisonsOf(model).find(({ uses }) => uses === rank);
  if (comparison === undefined) return `It stands in for ${learned}, whose model can’t answer this.`;
  if (comparison.tested === 0) return `It stands in for ${learned}, which needs more baskets.`;
  return `It stands in for ${learned}, whose model did not clearly beat it on the latest baskets.`;
}

function comparisonsOf({ item, cart }: Learned): Comparison[] {
  return item && cart ? [item, cart] : [];
}

function describe(shown: Learned): string {
  if (shown.state === 'off') return 'It is off.';
  if (shown.trainedAt === undefined)
    return shown.training ? 'Its first training is under way.' : 'It has no model yet.';
  const trained = `Trained on ${counted(shown.baskets ?? 0, 'basket')}, ${MOMENT.format(new Date(shown.trainedAt))}.`;
  if (shown.training) return `${trained} It is training again.`;
  return shown.stale ? `${trained} It will train again, as baskets have changed.` : trained;
}

function explain(comparisons: readonly Comparison[]): string {
  if (comparisons.every(({ tested }) => tested === 0)) return 'There are too few baskets to test it on.';
  return 'Scored on the latest baskets: how many of an item’s top 4 were bought with it, and how often an item taken out of a cart is in the top 10 for the rest.';
}

function cell({ uses, ...comparison }: Comparison, rank: Rank): HTMLElement {
  const scores: Record<string, number> = comparison.scores ?? {};
  const score = scores[rank];
  if (score === undefined) return element('td', {}, 'Not tested');
  const part = partOfBest(Object.values(scores))(score);
  return element('td', {}, PERCENT.format(score), rank === uses && tag('In use', 'accent'), bar(part));
}
