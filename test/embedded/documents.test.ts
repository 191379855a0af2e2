import { afterEach, expect, it, vi } from 'vitest';
import { Journal } from '../../sidecar/journal/journal.ts';
import { embedded, NO_LOGS, openPlace } from '../support/backend.ts';
import { put } from '../support/baskets.ts';

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

async function documentOf(place, item) {
  const [{ source }] = await place.store.items({ prefix: item, size: 1 });
  const { sha256: _hash, ...properties } = source;
  return properties;
}

const tent = (properties, basket = {}) => put({ ...basket, items: [{ id: 'tent', ...properties }] });

it('keeps a basket that is already past the retention out of the documents, after a crash too', async () => {
  const place = await openPlace(embedded, { retentionDays: 30 });
  vi.spyOn(Journal.prototype, 'revise').mockRejectedValue(new Error('cut off'));
  const date = new Date().toISOString();
  await place.write(
    tent({ title: 'new' }, { date }),
    tent({ title: 'new' }, { date, id: 'o' }),
    tent({ title: 'old' }, { date: '2001-01-01', buyer: 'b', id: 'o' }),
    tent({ title: 'older' }, { date: '2000-01-01' }),
  );
  for (const changed of [{}, { retentionDays: undefined }, {}]) {
    expect(await documentOf(place, 'tent')).toEqual({ title: 'new' });
    expect(await place.store.count()).toEqual({ baskets: 1, items: 1 });
    await place.restart(changed);
  }
});

it('keeps what a basket gave when the basket expires while the store is closed', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.parse('2024-03-03') });
  const place = await openPlace(embedded, { retentionDays: 2 });
  await place.write(
    tent({ title: 'Tent' }, { date: '2024-03-01' }),
    tent({ type: 't' }, { date: '2024-03-03' }),
  );
  await place.store.close();
  vi.setSystemTime(Date.parse('2024-03-05'));
  await place.restart();
  expect((await place.store.count()).baskets).toBe(1);
  expect(await documentOf(place, 'tent')).toEqual({ title: 'Tent', type: 't' });
});

it('adds no keys to a full document, still updates it, and warns once', async () => {
  const place = await openPlace(embedded, { maxDocumentProperties: 3 });
  const warn = vi.spyOn(NO_LOGS.indexing, 'warn');
  await place.write(
    tent({ a: '1', b: '1' }),
    tent({ c: '1', d: '1' }),
    tent({ e: '1' }),
    tent({ a: '2', f: '1' }),
  );
  expect(warn.mock.calls).toEqual([
    [{ item: 'tent', leftOut: ['c', 'd'] }, expect.stringContaining('related-item.document.max.properties')],
  ]);
  expect(await documentOf(place, 'tent')).toEqual({ a: '2', b: '1', e: '1' });
  await place.restart();
  expect(await documentOf(place, 'tent')).toEqual({ a: '2', b: '1', e: '1' });
});

it('opens a document whole that is already over the limit', async () => {
  const place = await openPlace(embedded, { maxDocumentProperties: 1000 });
  await place.write(...Array.from({ length: 300 }, (_, n) => tent({ [`k${n}`]: 'old' })));
  await place.restart({ maxDocumentProperties: 256 });
  await place.write(tent({ k0: 'new', extra: 'new' }));
  await place.restart();
  const document = await documentOf(place, 'tent');
  expect([Object.keys(document).length, document.k0, document.extra]).toEqual([300, 'new', undefined]);
});
