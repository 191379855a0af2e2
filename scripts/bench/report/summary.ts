// The table at the top of the performance page: the few figures that say how fast it is, and how big a machine it needs.
import type { PartResult } from './results.ts';
import { amount, round, table } from './tables.ts';

/** A part, and the name of one of its runs or figures. */
type Source = readonly [part: string, name: string];

/** Each row's title, and where its figures for the embedded store and for a cluster come from. */
const ROWS: readonly (readonly [title: string, embedded: Source | undefined, cluster: Source | undefined])[] =
  [
    [
      'searches a second',
      ['mirror-search', 'search, embedded'],
      ['mirror-search', 'search, mirror of items'],
    ],
    [
      'the same, straight after a start',
      ['mirror-search', 'cold search, embedded'],
      ['mirror-search', 'cold search, mirror of items'],
    ],
    [
      'five-item carts a second',
      ['mirror-search', 'five-item cart, embedded'],
      ['mirror-search', 'five-item cart, mirror of items'],
    ],
    [
      'baskets stored a second',
      ['indexing', "indexing the file's baskets, fsync on"],
      ['shipping', 'shipping, items layout'],
    ],
    [
      'until a basket counts on another sidecar, p99',
      undefined,
      ['freshness', 'from a 202 until it counts on another sidecar, items layout: p99'],
    ],
    [
      'time to start',
      ['mirror-start', 'time until ready, embedded'],
      ['mirror-start', 'time until ready, mirror of items'],
    ],
    [
      'the same, with ten times the orders',
      ['mirror-scale', 'time until ready, embedded, ten times the data'],
      ['mirror-scale', 'time until ready, mirror of items, ten times the data'],
    ],
    [
      "the sidecar's memory",
      ['mirror-start', 'peak memory, embedded'],
      ['mirror-start', 'peak memory, mirror of items'],
    ],
    [
      'the same, with ten times the orders',
      ['mirror-scale', 'peak memory, embedded, ten times the data'],
      ['mirror-scale', 'peak memory, mirror of items, ten times the data'],
    ],
    ['share of a core when idle, with the node', undefined, ['idle', 'idle CPU, sidecar and node together']],
  ];

function cell(results: readonly PartResult[], [part, name]: Source): string {
  const result = results.find((result) => result.part === part);
  if (result === undefined) return 'not measured';
  const run = result.runs.find((run) => run.name === name);
  if (run) return round(run.perSecond);
  const figure = result.figures.find((figure) => figure.name === name && figure.beside === undefined);
  if (figure) return amount(figure);
  throw new Error(`the summary needs "${name}", which the results of ${part} lack`);
}

export function summaryTable(results: readonly PartResult[]): string {
  return table(
    ['one sidecar', 'embedded store', 'beside an OpenSearch node'],
    ROWS.map(([title, ...sources]) => [
      title,
      ...sources.map((source) => (source ? cell(results, source) : '')),
    ]),
  );
}
