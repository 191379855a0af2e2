// Engines for tests, alone or beside the plain model.
import { onTestFinished, vi } from 'vitest';
import { NO_PROPERTIES } from '../../sidecar/basket/basket.ts';
import { Engine } from '../../sidecar/engine/engine.ts';
import { DEFAULTS } from '../../sidecar/settings/table.ts';
import { JournalCompactor } from '../../sidecar/store/embedded/compactor.ts';
import { EmbeddedState } from '../../sidecar/store/embedded/state.ts';
import { put, seeded } from '../support/baskets.ts';
import { Model } from '../support/model.ts';

export function bareEngine(model = () => undefined) {
  const engine = new Engine({
    model,
    sources: { version: 0, changedAt: () => 0, sourceOf: () => ({}), textsOf: () => [] },
    searchConcurrency: 2,
    searchTimeoutMs: Number.POSITIVE_INFINITY,
    timedOut: () => new Error('timed out'),
  });
  onTestFinished(() => engine.close());
  return engine;
}

/** An anonymous basket of items without properties, but for what `rest` says. */
export function basketOf(ids, rest = {}) {
  const items = ids.map((id) => ({ id, properties: NO_PROPERTIES }));
  return { id: '', anonymous: rest.id === undefined, date: 0, properties: NO_PROPERTIES, items, ...rest };
}

/** An engine with item documents, and the model. `apply` makes a change in both. */
export function pair(settings = {}) {
  const journal = { revise: async () => {} };
  const state = new EmbeddedState(
    { ...DEFAULTS, searchTimeoutMs: 60_000, ...settings },
    journal,
    new JournalCompactor(journal),
  );
  const model = new Model();
  onTestFinished(() => state.engine.close());
  const apply = (one) => {
    state.apply(one, state.seq + 1);
    model.apply(one);
  };
  return { engine: state.engine, model, apply };
}

/** Enough baskets that counts are worth keeping. */
export function busyShop(settings = {}) {
  const [shop, random] = [pair(settings), seeded(7)];
  const order = (id) => {
    const items = Array.from({ length: 1 + random(30) }, () => ({
      id: `i${random(1 + random(40))}`,
      type: `t${random(2)}`,
    }));
    return put({ id: `o${id}`, date: `2024-03-0${1 + random(5)}`, items });
  };
  for (let id = 0; id < 600; id++) shop.apply(order(id));
  return { ...shop, random, order };
}

/** Time seems to fly, so work in slices pauses wherever it can. */
export function pauseAtEveryStep() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 5));
}
