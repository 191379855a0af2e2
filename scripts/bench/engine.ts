// Measures the engine's CPU time in this process, with no HTTP and no disk. Replies are cached above the engine, so a
// repeated search here is counted again, from the top-k lists and tallies that the engine keeps.
import { ok } from 'node:assert';
import { mkdirSync, writeFileSync } from 'node:fs';
import { Session } from 'node:inspector/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Engine } from '../../sidecar/engine/engine.ts';
import { Catalogue } from '../../sidecar/product/catalogue.ts';
import type { Learner } from '../../sidecar/store/learning/learner.ts';
import { basketOf } from './orders.ts';
import type { Part, Round } from './rounds.ts';

export const ENGINE: Part = { about: 'adding and searching in this process', rounds: 3, measure };

const RANKS = ['frequency', 'weighted', 'llr', 'learned'] as const;
const DRAWS = 1000;
/** One pass over repeated searches may be too short to time, so passes are repeated for this long. */
const REPEAT_MS = 200;

async function measure(round: Round): Promise<void> {
  const { build, orders, random } = round;
  const baskets = orders.json.map(basketOf);
  const items = new Set(Array.from({ length: DRAWS }, () => orders.item(random)));
  const questions = {
    'one item': [...items].map((item) => [item]),
    cart: Array.from({ length: DRAWS }, () => orders.cart(random)),
  };

  for (const rank of RANKS) {
    // A new engine for each ranking, so that none finds what another has cached.
    const { engine, learner } = await newEngine(build);
    await time(round, 'adding a basket', async () => {
      for (const [at, basket] of baskets.entries()) engine.add(basket, at + 1);
      return baskets.length;
    });
    if (rank === 'learned') {
      await learner.trainNow();
      ok(learner.model?.items, 'There are too few orders for a model.');
    }
    for (const [kind, carts] of Object.entries(questions)) {
      const options = { rank, size: 10, minFrequency: 1, filters: [], exclude: [], source: false };
      const queries = carts.map((items) => ({ ...options, items }));
      const askAll = async (): Promise<number> => {
        let results = 0;
        for (const query of queries) results += (await engine.related(query)).length;
        ok(results > 0, `No search under ${rank} found anything.`);
        return queries.length;
      };
      await time(round, `${rank}, ${kind}, uncached`, askAll);
      await time(round, `${rank}, ${kind}, repeated`, async () => {
        let asked = 0;
        for (const end = performance.now() + REPEAT_MS; performance.now() < end; ) asked += await askAll();
        return asked;
      });
    }
    engine.close();
  }
}

/** From the build's compiled code, which is what a sidecar runs. */
async function newEngine(build: string): Promise<{ engine: Engine; learner: Learner }> {
  const load = (file: string) => import(pathToFileURL(join(build, 'dist', file)).href);
  const compiled: { Engine: typeof Engine; Learner: typeof Learner } = {
    ...(await load('engine/engine.js')),
    ...(await load('store/learning/learner.js')),
  };
  const catalogue = new Catalogue();
  const learner: Learner = new compiled.Learner(() => ({ index: engine.index, catalogue }));
  const engine: Engine = new compiled.Engine({
    model: () => learner.model,
    sources: { version: 0, changedAt: () => 0, sourceOf: () => ({}), textsOf: () => [] },
    searchConcurrency: 1,
    searchTimeoutMs: Number.POSITIVE_INFINITY,
    timedOut: () => new Error('A search timed out.'),
  });
  return { engine, learner };
}

/** Records the mean CPU time of an operation. The work says how many it did. */
async function time({ profile, record }: Round, name: string, work: () => Promise<number>): Promise<void> {
  const endProfile = profile && (await startProfile(profile, name));
  const before = process.cpuUsage();
  const operations = await work();
  const { user, system } = process.cpuUsage(before);
  if (endProfile) await endProfile();
  record({ name, value: (user + system) / operations, unit: 'µs' });
}

/** Gives the function that ends the profile and writes it. A later round's file replaces an earlier one's. */
async function startProfile(folder: string, name: string): Promise<() => Promise<void>> {
  mkdirSync(folder, { recursive: true });
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: 200 });
  await session.post('Profiler.start');
  return async () => {
    const { profile } = await session.post('Profiler.stop');
    session.disconnect();
    writeFileSync(join(folder, `${name.replace(/\W+/g, '-')}.cpuprofile`), JSON.stringify(profile));
  };
}
