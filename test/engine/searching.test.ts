import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Dictionary } from '../../sidecar/engine/data/dictionary.ts';
import { Shortlist } from '../../sidecar/engine/shortlist.ts';
import { FORMULA_RANKS } from '../../sidecar/query/rankings.ts';
import { StoreTimeoutError } from '../../sidecar/store/errors.ts';
import { brief, deleteBasket, deleteItem, put, query, seeded } from '../support/baskets.ts';
import { anyQuery, change, expectSameResults } from '../support/histories.ts';
import { busyShop, pair, pauseAtEveryStep } from './shop.ts';

afterEach(() => vi.restoreAllMocks());

describe("the engine's searches", () => {
  it('agrees with a plain count after every single change', () => {
    const property = fc.property(
      fc.array(change, { minLength: 10, maxLength: 30 }),
      fc.array(anyQuery, { minLength: 5, maxLength: 5 }),
      (changes, queries) => {
        vi.spyOn(performance, 'now').mockReturnValue(0);
        const { engine, model, apply } = pair();
        for (const one of changes) {
          apply(one);
          for (const asked of queries) expectSameResults(engine.related(asked), model.related(asked));
        }
      },
    );
    fc.assert(property, { seed: 6, numRuns: 80 });
  });

  it('never gives one query the kept counts of another', () => {
    vi.spyOn(performance, 'now').mockReturnValue(0);
    const { engine, model } = busyShop();
    const type = (...values) => ({ key: 'type', values });
    const variants = [
      ...FORMULA_RANKS.map((rank) => ({ rank })),
      { size: 1 },
      { size: 1000 },
      { minFrequency: 150 },
      { exclude: ['i2'] },
      { since: Date.UTC(2024, 2, 3) },
      { until: Date.UTC(2024, 2, 3) },
      { filters: [type('t0')] },
      { filters: [type('t0', 't1')] },
      { filters: [type('t0'), type('t1')] },
      { filters: [type('t0=2:t1')] },
      { filters: [type('t0=t1')] },
    ];
    const queries = ['i0', 'i1'].flatMap((id) => variants.map((one) => query(id, { size: 5, ...one })));
    for (const asked of [...queries, ...queries])
      expectSameResults(engine.related(asked), model.related(asked));
  });

  it('brings kept counts up to date with new, replaced and deleted baskets', async () => {
    const { engine, model, apply, random, order } = busyShop();
    const scopes = [{}, { filters: [{ key: 'type', values: ['t0'] }] }, { since: Date.UTC(2024, 2, 2) }];
    for (let round = 0; round < 16; round++) {
      if (round % 13 === 12) apply(deleteItem(`i${5 + random(9)}`));
      else if (round % 5 === 4) apply(round % 2 ? deleteBasket(`o${random(600)}`) : order(random(600)));
      else
        for (let added = 0; added < (round % 7 === 0 ? 400 : 2); added++) apply(order(`${round}-${added}`));
      for (const scope of scopes) {
        const asked = query(['i0', `i${1 + random(2)}`], {
          ...scope,
          rank: FORMULA_RANKS[random(6)],
          size: 8,
        });
        expectSameResults(await engine.related(asked), model.related(asked));
        expectSameResults(await engine.popular(asked), model.popular(asked));
      }
    }
  });

  it('gives a cart the same top from a shortlist as from all pairs', async () => {
    const [{ engine, model, apply }, random] = [pair(), seeded(12)];
    const shortlists = vi.spyOn(Shortlist.prototype, 'tallies');
    const item = () => `i${random(1 + random(1 + random(700)))}`;
    const order = (id) =>
      put({ id, items: Array.from({ length: 1 + random(random(9) === 0 ? 300 : 6) }, item) });
    for (let id = 0; id < 500; id++) apply(order(id));
    for (let round = 0; round < 800; round++) {
      if (round % 40 === 9)
        apply([order(random(500)), deleteBasket(`${random(500)}`), deleteItem(item())][random(3)]);
      else apply(order(`new-${round}`));
      const rank = round % 2 ? 'weighted' : 'frequency';
      const items =
        rank === 'frequency' ? [`i${random(12)}`] : [...new Set(Array.from({ length: 1 + random(8) }, item))];
      const asked = query(items, { rank, size: 1 + random(32), exclude: [item()] });
      const answer = await engine.related(asked);
      // A date range, even one that holds every basket, takes the way through all pairs.
      expectSameResults(answer, await engine.related({ ...asked, since: 0 }));
      if (round % 201 === 0) expectSameResults(answer, model.related(asked));
    }
    // An item outside the top-k list overtakes them all, a basket at a time.
    for (let round = 0; round < 150; round++) {
      apply(put({ items: ['i30', 'newcomer'] }));
      for (const rank of ['weighted', 'frequency']) {
        const asked = query('i30', { rank, size: 2 });
        expectSameResults(await engine.related(asked), await engine.related({ ...asked, since: 0 }));
      }
    }
    expect((await engine.related(query('i30', { size: 1 })))[0].id).toBe('newcomer');
    // Where all pairs weigh the same, the top-k list is empty.
    apply(put({ items: Array.from({ length: 400 }, (_, n) => `flat${n}`) }));
    expect(brief(await engine.related(query('flat0', { rank: 'weighted', size: 2 })))).toEqual([
      'flat99:1',
      'flat98:1',
    ]);
    expect(new Set(shortlists.mock.results.map(({ value }) => value !== undefined))).toEqual(
      new Set([true, false]),
    );
  });

  const cart = (rank) => query(['i0', 'i1', 'i2', 'i3'], { rank, size: 8, since: 0 });

  it('answers a long count as of its start, though baskets change while it is paused', async () => {
    const { engine, model, apply, order } = busyShop();
    const expected = model.related(cart('llr'));
    pauseAtEveryStep();
    const answer = engine.related(cart('llr'));
    expect(answer).toBeInstanceOf(Promise);
    for (let id = 590; id < 610; id++) apply(order(id));
    const later = engine.related(query('i3', { size: 8 }));
    expectSameResults(await answer, expected);
    expectSameResults(await later, model.related(query('i3', { size: 8 })));
    expectSameResults(await engine.related(cart('llr')), model.related(cart('llr')));
  });

  it('starts long counts over when an item is deleted, those that wait for a turn too', async () => {
    const { engine, model, apply } = busyShop({ searchConcurrency: 1 });
    pauseAtEveryStep();
    const answers = FORMULA_RANKS.map((rank) => engine.related(cart(rank)));
    apply(deleteItem('i4'));
    for (const [at, rank] of FORMULA_RANKS.entries())
      expectSameResults(await answers[at], model.related(cart(rank)));
  });

  it('gives a count up at the time-out, and is sound afterwards', async () => {
    const { engine, model } = busyShop({ searchTimeoutMs: 8 });
    pauseAtEveryStep();
    await expect(engine.related(cart('weighted'))).rejects.toThrow(StoreTimeoutError);
    vi.spyOn(performance, 'now').mockReturnValue(0);
    expectSameResults(engine.related(cart('weighted')), model.related(cart('weighted')));
  });

  it('exports each basket once while they are being replaced', () => {
    const { engine, apply, order } = busyShop();
    const ids = [];
    for (const { id } of engine.baskets()) apply(order(599 - ids.push(id)));
    expect([ids.length, new Set(ids).size]).toEqual([600, 600]);
  });
});

it('a dictionary numbers many texts and finds them again', () => {
  const dictionary = new Dictionary();
  const texts = Array.from({ length: 100_000 }, (_, n) => (n === 0 ? '' : `é${n}`));
  expect(texts.every((text, n) => dictionary.find(text) === -1 && dictionary.intern(text) === n)).toBe(true);
  expect(texts.every((text, n) => dictionary.intern(text) === n && dictionary.text(n) === text)).toBe(true);
});
