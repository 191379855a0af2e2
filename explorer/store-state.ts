import type { Host, Stats } from './api.ts';
import { byId, element, fill, say } from './dom.ts';
import { counted, whole } from './numbers.ts';

/** The line in the header, and the host table in a cluster. */
export function showStoreState(stats: Stats): void {
  const { baskets, items, pending, setAside = 0, hosts, problem } = stats;
  const up = hosts?.filter(({ state }) => state === 'up').length;
  const facts = [
    baskets !== null && counted(baskets, 'basket'),
    items !== null && counted(items, 'item'),
    pending > 0 && `${whole(pending)} pending`,
    setAside > 0 && `${whole(setAside)} set aside`,
    hosts ? `${up} of ${counted(hosts.length, 'host')} up` : 'embedded store',
  ];
  const ailing = setAside > 0 || up !== hosts?.length;
  showLine(problem ? 'down' : ailing ? 'ailing' : 'up', facts.filter(Boolean).join(' · '));
  say(byId('trouble'), problem);
  byId('cluster').hidden = !hosts;
  if (!hosts) return;
  say(byId('backlog'), `${whole(pending)} waiting to be shipped, ${whole(setAside)} set aside.`);
  showHosts(hosts);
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
