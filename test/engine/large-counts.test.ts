// Cached tallies are held in 16 bits where they fit. A tally is cached when it is counted for the second time, so
// these ask three times.
import { expect, it } from 'vitest';
import { brief, query } from '../support/baskets.ts';
import { bareEngine, basketOf } from './shop.ts';

async function expectThrice(engine, item, expected) {
  for (const size of [100, 101, 102])
    expect(brief(await engine.related(query(item, { size })))).toEqual(expected);
}

it('counts a pair that is in more than 65,535 baskets', async () => {
  const engine = bareEngine();
  for (let seq = 1; seq <= 65_536; seq++) engine.add(basketOf(['a', 'b']), seq);
  await expectThrice(engine, 'a', ['b:65536']);
});

it('counts such a pair though the asked item is absent from those baskets', async () => {
  const engine = bareEngine();
  for (let seq = 1; seq <= 65_540; seq++) engine.add(basketOf(['b']), seq, { absent: ['a'], share: 0.5 });
  await expectThrice(engine, 'a', ['b:65540']);
});

it('tells more than 65,535 items apart', async () => {
  const engine = bareEngine();
  let seq = 0;
  while (seq < 65_540) engine.add(basketOf([`i${seq}`]), ++seq);
  for (let count = 0; count < 1000; count++) engine.add(basketOf(['i7', 'i65539']), ++seq);
  await expectThrice(engine, 'i7', ['i65539:1000']);
});
