import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { BasketIndex } from '../../sidecar/engine/data/basket-index.ts';
import { keepHeaviest } from '../../sidecar/model/baskets/sparse.ts';
import { Catalogue } from '../../sidecar/product/catalogue.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { Learner } from '../../sidecar/store/learning/learner.ts';
import { modelStatus } from '../../sidecar/store/learning/status.ts';
import { query, seeded } from '../support/baskets.ts';
import { scratchFolder } from '../support/sidecar.ts';
import { seasonalOrders } from './seasons.ts';
import { bareEngine, basketOf, pauseAtEveryStep } from './shop.ts';

const ORDERS = seasonalOrders();
const CARTS = [['i1'], ['i7'], ...ORDERS.slice(-12).map(({ items }) => items)];
const SLOW = { timeout: 50_000 };

function shopOf(orders) {
  const [engine, catalogue] = [bareEngine(() => learner.model), new Catalogue()];
  const learner = new Learner(() => ({ index: engine.index, catalogue }));
  onTestFinished(() => learner.close());
  let seq = 0;
  const add = ({ items, ...rest }, gaps = undefined) => engine.add(basketOf(items, rest), ++seq, gaps);
  for (const order of orders) add(order);
  const ask = (items, options = {}) =>
    engine.related(query(items, { rank: 'learned', size: 10, ...options }));
  const rankFor = (items) => engine.rankFor(query(items, { rank: 'learned' }));
  const status = () => modelStatus(learner, DEFAULTS).learned;
  return { engine, catalogue, learner, add, ask, rankFor, status };
}

async function trainedShop(orders = ORDERS) {
  const shop = shopOf(orders);
  await shop.learner.trainNow();
  return shop;
}

const idsOf = (results) => results.map(({ id }) => id);
const frequenciesOf = (results) => Object.fromEntries(results.map(({ id, frequency }) => [id, frequency]));

describe('the model', () => {
  it('finds what sells together this season, where a count of all seasons does not', async () => {
    const { ask, rankFor, status } = await trainedShop(ORDERS.slice(0, -150));
    const hits = { learned: 0, weighted: 0 };
    for (const {
      items: [hidden, ...cart],
    } of ORDERS.slice(-150).filter(({ items }) => items.length > 1)) {
      expect(rankFor(cart)).toBe('learned');
      for (const rank of ['learned', 'weighted'])
        hits[rank] += idsOf(await ask(cart, { rank })).includes(hidden);
    }
    expect(hits.learned).toBeGreaterThan(1.3 * hits.weighted);
    expect(status()).toMatchObject({
      state: 'ready',
      stale: false,
      baskets: 1450,
      cart: { uses: 'learned' },
    });
  });

  it('reports for its rivals the figures that they get on the baskets which it held out', async () => {
    // Each held-out basket is a pair, so both of its items are asked about, and no draw has a say.
    const [earlier, later] = [
      ORDERS.slice(0, 240),
      ORDERS.slice(240)
        .filter(({ items }) => items.length === 2)
        .slice(0, 60),
    ];
    const { item, cart } = (await trainedShop([...earlier, ...later])).status();
    const { ask } = shopOf(earlier);
    for (const rank of ['weighted', 'frequency']) {
      const places = [];
      for (const { items } of later)
        for (const [asked, wanted] of [items, items.toReversed()])
          places.push(idsOf(await ask([asked], { rank })).indexOf(wanted));
      const shareWithin = (count) =>
        places.filter((place) => place >= 0 && place < count).length / places.length;
      expect(item.scores[rank]).toBeCloseTo(shareWithin(4) / 4, 9);
      expect(cart.scores[rank]).toBeCloseTo(shareWithin(10), 9);
    }
  });

  it('is the same for the same baskets, whatever their order and whatever came and went', async () => {
    const shop = shopOf([
      { id: 'gone', date: 5, items: ['only-here', 'i3'] },
      { ...ORDERS[9], items: ['i5', 'i6'] },
    ]);
    for (const order of ORDERS.toReversed()) shop.add({ ...order, items: order.items.toReversed() });
    shop.engine.removeAt(1);
    const [plain] = await Promise.all([trainedShop(), shop.learner.trainNow()]);
    for (const cart of CARTS)
      expect(await shop.ask(cart.toReversed(), { size: 30 })).toEqual(await plain.ask(cart, { size: 30 }));
    expect(shop.status().cart).toEqual(plain.status().cart);
  });

  it('leaves the answers to a rival that does as well', async () => {
    const pairs = Array.from({ length: 400 }, (_, at) => ({
      date: Number.NaN,
      items: [`a${at % 20}`, `b${at % 20}`],
    }));
    const { ask, rankFor, status } = await trainedShop(pairs);
    expect(status().cart).toEqual({
      uses: 'weighted',
      tested: 80,
      scores: { learned: 1, weighted: 1, frequency: 1 },
    });
    for (const cart of [['a1'], ['a1', 'b2']]) {
      expect(rankFor(cart)).toBe('weighted');
      expect(await ask(cart)).toEqual(await ask(cart, { rank: 'weighted' }));
    }
  });

  it('is not used where too few baskets can test it', async () => {
    const tiny = await trainedShop(ORDERS.slice(0, 149));
    expect(tiny.status()).toMatchObject({ state: 'waiting', reason: expect.stringContaining('150 baskets') });
    expect(await tiny.ask(ORDERS[0].items)).toEqual(await tiny.ask(ORDERS[0].items, { rank: 'weighted' }));
    const singles = await trainedShop(ORDERS.map((order) => ({ ...order, items: order.items.slice(0, 1) })));
    expect(singles.status()).toMatchObject({ state: 'ready', item: { uses: 'weighted', tested: 0 } });
  });
});

describe('a learned answer', () => {
  it('holds all that was bought with the cart, with exact frequencies, and starts any longer answer', async () => {
    const { engine, add, ask } = await trainedShop();
    for (let seq = 1500; seq < 1600; seq += 2) engine.removeAt(seq);
    add({ items: ['i1', 'i7', 'new'] });
    add({ items: ['i1', 'i20'] }, { absent: ['i7', 'i21'], share: 0.5 });
    pauseAtEveryStep();
    const eligibility = {
      key: 'odd',
      version: 0,
      admits: (id) => /[13579]$/.test(id),
      familyOf: (id) => id.slice(0, 3),
    };
    for (const cart of [...CARTS, ['i1', 'i21']]) {
      const exclude = idsOf(await ask(cart, { size: 2 }));
      for (const options of [{}, { minFrequency: 3 }, { exclude }]) {
        const all = await ask(cart, { ...options, size: 1000 });
        expect(frequenciesOf(all)).toEqual(
          frequenciesOf(await ask(cart, { ...options, size: 1000, rank: 'frequency' })),
        );
        expect(all).toEqual(all.toSorted((a, b) => b.score - a.score));
        expect(all.filter(({ score }) => !(score > 0))).toEqual([]);
        const admitted = all.filter(({ id }) => eligibility.admits(id));
        const families = admitted.map(({ id }) => eligibility.familyOf(id));
        const eligible = admitted.filter((_, at) => families.indexOf(families[at]) === at);
        for (const size of [1, 4, 5, 33, 70]) {
          expect(await ask(cart, { ...options, size })).toEqual(all.slice(0, size));
          expect(await ask(cart, { ...options, size, eligibility })).toEqual(eligible.slice(0, size));
        }
      }
    }
    vi.restoreAllMocks();
  });

  it('is given for a new item, and loses a deleted one at once, also after a rebuild', async () => {
    const { engine, add, ask, rankFor } = await trainedShop();
    add({ items: ['new', 'i1'] });
    expect([rankFor(['new']), idsOf(await ask(['new']))]).toEqual(['weighted', ['i1']]);
    const [best, ...rest] = await ask(['i2']);
    engine.removeItem(best.id);
    expect(await ask(['i2'], { size: 9 })).toEqual(rest);
    expect(await ask([best.id])).toEqual([]);

    const { generation } = engine.index;
    for (let at = 0; at < 8000; at++) add({ id: 'again', items: ['x', 'y'] });
    await expect.poll(() => engine.index.generation, SLOW).not.toBe(generation);
    expect(await ask(['i2'], { size: 9 })).toEqual(rest);
  });

  it('comes from the new model after a training, though the asked item has no new basket', async () => {
    const { learner, add, ask } = await trainedShop();
    const before = await ask(['i1']);
    const others = ORDERS.slice(-300).filter(({ items }) => !items.includes('i1'));
    const more = others.map(({ items }) => ({ date: Date.UTC(2025, 0), items }));
    for (const order of more) add(order);
    const [fresh] = await Promise.all([trainedShop([...ORDERS, ...more]), learner.trainNow()]);
    expect(await ask(['i1'])).not.toEqual(before);
    expect(await ask(['i1'])).toEqual(await fresh.ask(['i1']));
  });
});

describe('training by itself', () => {
  const SILENT = { error: expect.unreachable, warn: expect.unreachable };

  async function started(orders, log = SILENT) {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const shop = shopOf(orders);
    shop.learner.start({ learningEnabled: true, dataFolder: scratchFolder() }, log);
    await shop.learner.restore();
    return shop;
  }

  it('waits for an import to end, rests ten times as long as it worked, and then forgets deleted baskets', async () => {
    const { engine, learner, add, ask, status } = await started([]);
    for (const [at, order] of ORDERS.entries()) {
      add(order);
      if (at % 100 === 99) await vi.advanceTimersByTimeAsync(500);
    }
    expect(status()).toMatchObject({ state: 'waiting', training: false });
    await vi.advanceTimersByTimeAsync(500);
    vi.advanceTimersByTime(2000);
    await learner.updating;
    expect(status()).toMatchObject({ state: 'ready', baskets: 1600, stale: false });

    for (let seq = 1551; seq <= 1600; seq++) engine.removeAt(seq);
    await vi.advanceTimersByTimeAsync(19_500);
    expect(status()).toMatchObject({ stale: true, training: false });
    await vi.advanceTimersByTimeAsync(500);
    await learner.updating;
    await vi.advanceTimersByTimeAsync(60_000);
    expect(status()).toMatchObject({ baskets: 1550, stale: false, training: false });
    const never = await trainedShop(ORDERS.slice(0, 1550));
    for (const cart of CARTS) expect(await ask(cart)).toEqual(await never.ask(cart));
  });

  it("rests only as long as it worked before it learns a product's words, and ignores stock and prices", async () => {
    const { catalogue, learner } = await started(ORDERS.slice(0, 300));
    catalogue.set({ id: 'i1', name: 'Tent' });
    await vi.advanceTimersByTimeAsync(500);
    vi.advanceTimersByTime(2000);
    await learner.updating;
    catalogue.set({ id: 'i1', name: 'Tent', price: 3, available: false, pins: ['i2'] });
    expect(learner.changes).toEqual([]);
    catalogue.set({ id: 'i1', name: 'Large tent' });
    await vi.advanceTimersByTimeAsync(1500);
    expect([learner.changes, learner.isTraining]).toEqual([['texts'], false]);
    await vi.advanceTimersByTimeAsync(500);
    await learner.updating;
    expect(learner.changes).toEqual([]);
  });

  it('keeps its model when an order is replaced by one that teaches the same', async () => {
    const { learner, add } = await trainedShop(ORDERS.slice(0, 20));
    const { model } = learner;
    add({ ...ORDERS[3], items: ORDERS[3].items.toReversed(), properties: new Map([['paid', 'yes']]) });
    expect(learner.changes).toEqual(['baskets']);
    await learner.trainNow();
    expect([learner.changes, learner.model === model]).toEqual([[], true]);
  });

  it('reports a failure once, answers as weighted meanwhile, and tries again', async () => {
    const reported = [];
    const { learner, rankFor, status } = await started(ORDERS, { error: (reason) => reported.push(reason) });
    const copying = vi.spyOn(BasketIndex.prototype, 'snapshot').mockImplementation(() => {
      throw new RangeError('Array buffer allocation failed');
    });
    for (const wait of [500, 5000]) {
      await vi.advanceTimersByTimeAsync(wait);
      await learner.updating;
    }
    const reason = 'The last training failed, and will be tried again: Array buffer allocation failed';
    expect(copying.mock.calls.length).toBeGreaterThan(1);
    expect(reported).toEqual([reason]);
    expect(status()).toMatchObject({ state: 'waiting', reason });
    expect(rankFor(['i1', 'i7'])).toBe('weighted');

    copying.mockRestore();
    await vi.advanceTimersByTimeAsync(5000);
    await learner.updating;
    expect(status()).toMatchObject({ state: 'ready', reason: undefined });
  });

  it('ends when it is closed', async () => {
    const { learner, status } = shopOf(ORDERS);
    const training = learner.trainNow();
    learner.close();
    await expect(training).rejects.toThrow('aborted');
    expect(status()).toMatchObject({ state: 'waiting', training: false });
  });
});

it('keeps the heaviest entries that use a budget up', () => {
  const random = seeded(3);
  for (let round = 0; round < 200; round++) {
    const [length, budget] = [random(60), 1 + random(100)];
    const all = Array.from({ length }, () => ({ weight: 2 ** (random(12) - 6), cost: 1 + random(5) }));
    const entries = Uint32Array.from(all.keys());
    const weights = Float32Array.from(all, ({ weight }) => weight);
    const count = keepHeaviest(
      { entries, weights, costs: Uint32Array.from(all, ({ cost }) => cost), length },
      budget,
    );
    const kept = [...entries.subarray(0, count)].map((entry) => all[entry]);
    const lightest = Math.min(...weights.subarray(0, count));
    const spent = kept.reduce((sum, { cost }) => sum + cost, 0);
    expect([...weights.subarray(0, count)]).toEqual(kept.map(({ weight }) => weight));
    expect(all.filter((one) => !kept.includes(one) && one.weight > lightest)).toEqual([]);
    expect(spent).toBeLessThan(budget + 5);
    if (count < length) expect(spent).toBeGreaterThanOrEqual(budget);
  }
});
