import type { Host, Mirror, Stats } from '../sidecar/api/client.ts';
import { counted } from '../sidecar/text/counted.ts';
import { byId, element, fill, say } from './dom.ts';
import { whole } from './numbers.ts';

/** Up to here a mirror counts as current, as it does for the sidecar's Relateit-Lag header. */
const USUAL_LAG_SECONDS = 5;

/** The line in the header and, in a cluster, the mirror, the backlog and the host table. */
export function showStoreState(stats: Stats): void {
  const { baskets, items, products, pending, setAside = 0, hosts, problem, mirror, shippingProblem } = stats;
  const behind = mirror !== undefined && mirror.lagSeconds > USUAL_LAG_SECONDS;
  const up = hosts?.filter(({ state }) => state === 'up').length;
  const facts = [
    baskets !== null && counted(baskets, 'basket'),
    items !== null && counted(items, 'item'),
    products && counted(products, 'product'),
    pending > 0 && `${whole(pending)} pending`,
    setAside > 0 && `${whole(setAside)} set aside`,
    shippingProblem && 'shipping stuck',
    mirror?.state === 'loading' && 'mirror loading',
    behind && `${duration(mirror.lagSeconds)} behind`,
    hosts ? `${up} of ${counted(hosts.length, 'host')} up` : 'embedded store',
  ];
  const ailing = setAside > 0 || up !== hosts?.length || behind || shippingProblem !== undefined;
  showLine(problem ? 'down' : ailing ? 'ailing' : 'up', facts.filter(Boolean).join(' · '));
  say(byId('trouble'), problem);
  byId('cluster').hidden = !hosts;
  if (!hosts) return;
  say(byId('backlog'), `${whole(pending)} waiting to be shipped, ${whole(setAside)} set aside.`);
  say(byId('shipping-problem'), shippingProblem && `Shipping is stuck. ${shippingProblem}`);
  say(byId('mirror'), mirror && [describeMirror(mirror), mirror.reason].filter(Boolean).join(' '));
  byId('enter-key').hidden = !stats.withheld;
  showHosts(hosts);
}

function describeMirror({ state, lagSeconds }: Mirror): string {
  if (state === 'off') return 'The mirror is off, so searches go directly to the cluster.';
  if (state === 'loading')
    return 'The mirror is loading. Until it is done, searches go directly to the cluster.';
  const lag = lagSeconds > USUAL_LAG_SECONDS ? `${duration(lagSeconds)} behind` : 'up to date with';
  return `Searches are answered from the mirror in memory, which is ${lag} the cluster.`;
}

function duration(seconds: number): string {
  if (seconds < 120) return counted(Math.ceil(seconds), 'second');
  return seconds < 7200
    ? counted(Math.round(seconds / 60), 'minute')
    : counted(Math.round(seconds / 3600), 'hour');
}

/** For when the state is not known: nothing older stays on show. */
export function showNoState(reason: string, trouble?: string): void {
  showLine(trouble ? 'down' : 'unknown', reason);
  say(byId('trouble'), trouble);
  byId('cluster').hidden = true;
}

function showLine(health: 'up' | 'ailing' | 'down' | 'unknown', text: string): void {
  byId('state').className = `health ${health}`;
  say(byId('state'), text);
}

function showHosts(hosts: readonly Host[]): void {
  const headings = ['Host', 'State', 'Origin', 'Share'].map((text) => element('th', { scope: 'col' }, text));
  const rows = hosts.map(({ url, state, origin, share, reason }) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, element('code', {}, url), reason && element('small', {}, reason)),
      element('td', {}, element('span', { class: `health ${state}` }, state)),
      element('td', {}, origin),
      element('td', {}, `${whole(share * 100)}%`),
    ),
  );
  const table = [element('thead', {}, element('tr', {}, ...headings)), element('tbody', {}, ...rows)];
  // Drawing it again at each poll would undo a selection that is being made.
  if (table.map((part) => part.textContent).join('') !== byId('hosts').textContent)
    fill(byId('hosts'), ...table);
}
