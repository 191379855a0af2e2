import { RANKINGS, RANKS } from '../sidecar/query/rankings.ts';
import { knownKeys, knownValues } from './catalogue.ts';
import { button, byId, element, fill, removableChip } from './dom.ts';
import { currentView, DEFAULT_OPTIONS, go, isNarrowed, subjectOf, type View } from './view.ts';

const DATES = ['since', 'until'] as const;

const rank = byId<HTMLSelectElement>('rank');
const filterForm = byId<HTMLFormElement>('filter');
const filterKey = byId<HTMLInputElement>('filter-key');
const filterValue = byId<HTMLInputElement>('filter-value');

export function startOptions(): void {
  const choices = [...new Set([DEFAULT_OPTIONS.rank, ...RANKS])];
  fill(rank, ...choices.map((value) => element('option', { value }, RANKINGS[value].label)));
  const unfold = byId('unfold');
  unfold.addEventListener('click', () => {
    unfold.ariaExpanded = String(unfold.ariaExpanded === 'false');
  });
  rank.addEventListener('change', () => go({ rank: rank.value }));
  for (const name of DATES) {
    const input = byId<HTMLInputElement>(name);
    // A year that is half typed is below the field's minimum, and so not valid yet.
    input.addEventListener('change', () => input.validity.valid && go({ [name]: input.value }));
  }
  filterKey.addEventListener('focus', () => suggest('filter-keys', knownKeys()));
  filterValue.addEventListener('focus', () => suggest('filter-values', knownValues(filterKey.value)));
  filterForm.addEventListener('submit', (event) => {
    event.preventDefault();
    const others = currentView().filters.filter(
      ([key, value]) => key !== filterKey.value || value !== filterValue.value,
    );
    go({ filters: [...others, [filterKey.value, filterValue.value]] });
    filterForm.reset();
  });
}

export function showOptions(view: View): void {
  byId('rank-field').hidden = subjectOf(view).length === 0;
  rank.value = view.rank;
  for (const name of DATES) {
    const input = byId<HTMLInputElement>(name);
    // A link may carry a time of day, which a date field would hide while it still applied.
    input.type = /^(\d{4}-\d\d-\d\d)?$/.test(view[name]) ? 'date' : 'text';
    if (input.value !== view[name]) input.value = view[name];
  }
  const chips = view.filters.map((filter) =>
    removableChip(`${filter[0]}: ${filter[1]}`, `Remove the filter ${filter[0]}: ${filter[1]}`, () =>
      go({ filters: view.filters.filter((other) => other !== filter) }),
    ),
  );
  const { since, until, filters } = DEFAULT_OPTIONS;
  const clear = button({ class: 'quiet' }, () => go({ since, until, filters }), 'Clear dates and filters');
  fill(byId('filters'), ...chips, clear);
  byId('filters').hidden = !isNarrowed(view);
}

function suggest(list: string, values: readonly string[]): void {
  fill(byId(list), ...values.map((value) => element('option', { value })));
}
