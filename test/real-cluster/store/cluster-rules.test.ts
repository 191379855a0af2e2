// What depends on the whole cluster: its settings, its templates for every index, and names that shops share.
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { type LocalCluster, startCluster } from '../../../scripts/opensearch/cluster.ts';
import { openPlace } from '../../support/backend.ts';
import { brief, collect, deleteBasket, deleteItem, put, query } from '../../support/baskets.ts';
import { clusterBackend, LAYOUTS, SOON } from './backend.ts';
import { restartWithLog } from './logged.ts';
import { openReleased } from './released.ts';

let cluster: LocalCluster;

beforeAll(async () => {
  cluster = await startCluster({ nodes: 2, heapMb: 512, settings: { 'node.attr.zone': 'a' } });
});
afterAll(() => cluster?.stop());

async function operator(method, path, body = undefined) {
  const response = await cluster.request(method, path, body);
  const text = await response.text();
  if (!response.ok && response.status !== 404) throw new Error(`${method} ${path}: ${text}`);
  return JSON.parse(text);
}

const setCluster = (transient) => operator('PUT', '/_cluster/settings', { transient });
const refresh = () => operator('POST', '/_refresh');
const related = async (place, id = 'a') => brief(await place.store.related(query(id)));

function open(layout, settings = {}) {
  const backend = { ...clusterBackend(layout), refresh, discard() {} };
  return openPlace(backend, { hosts: [cluster.url], ...settings });
}

/** The values that the indices have for a setting. */
async function settingOf(indices, name) {
  const reply = await operator('GET', `/${indices}/_settings?flat_settings=true`);
  return [...new Set(Object.values(reply).map(({ settings }) => settings[`index.${name}`]))];
}

/** Fails soon, with the cause, where `place.write` would wait for ever. */
async function ship(place, ...changes) {
  await place.store.write(changes);
  await expect.poll(() => place.store.status(), SOON).toMatchObject({ pending: 0, setAside: 0 });
  await refresh();
}

beforeEach(async () => {
  await setCluster({ '*': null });
  for (const path of ['/*?expand_wildcards=all', '/_index_template/*', '/_template/*'])
    await operator('DELETE', path);
});

describe.each(LAYOUTS)('the %s layout', (layout) => {
  it('deletes all of what replicas under segment replication have yet to copy', async () => {
    const settings = { 'replication.type': 'SEGMENT', number_of_replicas: 1 };
    await operator('PUT', '/_template/segments', { index_patterns: ['*'], settings });
    const place = await open(layout, { documentsEnabled: true });
    await ship(place, put({ items: ['a'] }));
    await cluster.settled();
    await setCluster({ 'indices.replication.max_bytes_per_sec': '1kb' });
    for (let n = 0; n < 3; n++) {
      await ship(
        place,
        put({ items: ['a', `x${n}`] }),
        put({ id: 'o', customer: `c${n}`, items: ['a'] }),
        deleteItem(`x${n}`),
        deleteBasket('o'),
      );
    }
    const left = await collect(place.store.baskets());
    expect(left.map(({ items }) => items.map(({ id }) => id))).toEqual(Array(4).fill(['a']));
    const { _source } = await operator('GET', `/${place.settings.documentIndex}/_doc/a`);
    expect(Object.keys(_source)).toEqual(['sha256']);
  });

  it('follows forced replica balance over three zones, and a least refresh interval', async () => {
    await setCluster({
      'cluster.routing.allocation.awareness.attributes': 'zone',
      'cluster.routing.allocation.awareness.force.zone.values': 'a,b,c',
      'cluster.routing.allocation.awareness.balance': true,
      'cluster.default.index.refresh_interval': '5s',
      'cluster.minimum.index.refresh_interval': '5s',
    });
    const place = await open(layout, { documentsEnabled: true });
    await ship(place, put({ items: ['a', 'b'] }));
    expect(await related(place)).toEqual(['b:1']);
    expect(await settingOf('*', 'auto_expand_replicas')).toEqual(['0-2']);
    expect(await settingOf(place.settings.documentIndex, 'refresh_interval')).toEqual(['5s']);
    const { index_templates } = await operator('GET', '/_index_template');
    expect(index_templates.map(({ index_template }) => index_template.template.settings.index)).toEqual(
      Array(layout === 'items' ? 3 : 2).fill(expect.objectContaining({ number_of_shards: '1' })),
    );
  });
});

describe('a template', () => {
  const deliveries = ['2024-03-05', 'express'].map((delivery) => put({ delivery, items: ['a', 'b'] }));
  const shipEach = async (place) => {
    for (const change of deliveries) await ship(place, change);
    expect(await related(place)).toEqual(['b:2']);
  };
  const unrelated = { settings: { priority: 7 }, mappings: { properties: { message: { type: 'text' } } } };

  it.each([
    ['_template', unrelated],
    ['_index_template', { template: unrelated }],
  ])('for every index (%s) applies, and so do our mappings and settings', async (kind, body) => {
    await operator('PUT', `/${kind}/all`, { index_patterns: ['*'], ...body });
    const place = await open('items', { documentsEnabled: true });
    await shipEach(place);
    for (const { mappings } of Object.values(await operator('GET', '/_mapping')))
      expect(mappings).toMatchObject({ dynamic: 'false', properties: { message: { type: 'text' } } });
    expect(await settingOf('*', 'priority')).toEqual(['7']);
    expect(await settingOf(`${place.settings.indexPrefix}-*`, 'gc_deletes')).toEqual(['15m']);
  });

  it('for our indices that leaves them dynamic does not take a text for a date', async () => {
    await operator('PUT', '/_template/own', { index_patterns: ['shop*'], ...unrelated });
    await shipEach(await open('items', { indexPrefix: 'shop' }));
    const { mappings } = (await operator('GET', '/shop-2024-03-01/_mapping'))['shop-2024-03-01'];
    expect(mappings.properties.delivery.type).toBe('text');
  });

  it('of the legacy kind that ours overrides is warned of, and applies once ours is deleted', async () => {
    const place = await open('items', { indexPrefix: 'shop' });
    await ship(place, put({ items: ['a', 'b'] }));
    await operator('PUT', '/_template/late', {
      index_patterns: ['shop-*'],
      settings: { number_of_shards: 2 },
    });
    const log = await restartWithLog(place);
    await expect.poll(log, SOON).toMatch(/legacy template late .*DELETE \/_index_template\/shop/);
    await operator('DELETE', '/_index_template/shop');
    await ship(place, put({ date: '2024-03-02', items: ['a', 'b'] }));
    expect(await settingOf('shop-2024-03-02', 'number_of_shards')).toEqual(['2']);
  });
});

it('waits out the limit on compiling scripts', async () => {
  const place = await open('baskets', { documentsEnabled: true });
  await ship(place, put({ name: 'one', items: ['a', 'b'] }));
  // Changing a context's limit also empties its cache of compiled scripts.
  await setCluster({ 'script.context.update.max_compilations_rate': '0/1m' });
  await place.store.write([put({ name: 'two', items: ['a', 'b'] })]);
  await expect.poll(() => place.store.status().shippingProblem, SOON).toMatch(/script compilations/);
  await setCluster({ 'script.context.update.max_compilations_rate': null });
  await ship(place);
  expect(await place.store.related(query('a', { source: true }))).toMatchObject([
    { source: { name: 'two' } },
  ]);
});

describe.each(LAYOUTS)('the item documents of shops in the %s layout', (layout) => {
  const shop = (indexPrefix) => ({ indexPrefix, documentsEnabled: true, documentIndex: undefined });
  const released = (indexPrefix) =>
    openReleased(
      { ...clusterBackend(layout).isolate(), hosts: [cluster.url], ...shop(indexPrefix) },
      refresh,
    );
  const named = (name) => put({ items: ['a', { id: 'b', name }] });
  const nameIn = async ({ store }) => (await store.related(query('a', { source: true })))[0].source.name;

  it('are apart for new shops, which have the same ids', async () => {
    const places = [await open(layout, shop('relateditems'))];
    await ship(places[0], named('first'));
    for (const prefix of ['second', 'third']) {
      places.push(await open(layout, shop(prefix)));
      await ship(places.at(-1), named(prefix));
    }
    await ship(places[2], deleteItem('b'));
    await places[1].restart();
    const late = await open(layout, shop('second'));
    expect(await Promise.all([places[0], places[1], late].map(nameIn))).toEqual([
      'first',
      'second',
      'second',
    ]);
    expect((await operator('GET', '/relateddocs.second/_count')).count).toBe(2);
  });

  it('stay in relateddocs for a shop that has some there, for good and with a warning', async () => {
    const old = await released('shop');
    await old.write(named('old'));
    const place = await open(layout, shop('shop'));
    expect(await nameIn(place)).toBe('old');
    await ship(place, deleteItem('a'), deleteItem('b'));
    const log = await restartWithLog(place);
    await ship(place, named('new'));
    expect(await nameIn(old)).toBe('new');
    expect(log()).toMatch(/relateddocs.*related-item.document.index.name/);
    expect((await operator('GET', '/relateddocs/_mapping')).relateddocs.mappings.properties).toMatchObject({
      site: { type: 'keyword' },
    });
  });

  it('stay in relateddocs beside a released sidecar that has yet to write', async () => {
    const old = await released('shop');
    await expect
      .poll(async () => (await operator('GET', '/_index_template/relateddocs')).status, SOON)
      .toBeUndefined();
    await ship(await open(layout, shop('shop')), named('new'));
    expect(await nameIn(old)).toBe('new');
  });

  it('are where the setting says', async () => {
    await ship(await open(layout, { ...shop('shop'), documentIndex: 'relateddocs' }), named('shared'));
    expect((await operator('GET', '/relateddocs/_count')).count).toBe(2);
  });
});
