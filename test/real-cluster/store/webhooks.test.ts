import { describe, test, vi } from 'vitest';
import { seededRandom } from '../../../sidecar/random.ts';
import { openPlace } from '../../support/backend.ts';
import { testEveryOrder } from '../../webhooks/every-order.ts';
import { expectNewestStates, shuffledDeliveries } from '../../webhooks/histories.ts';
import { SECRETS, shopAt } from '../../webhooks/shop.ts';
import { expectShopsApart } from '../../webhooks/two-shops.ts';
import { clusterBackend, LAYOUTS, openRival, SOON } from './backend.ts';

test.each(LAYOUTS)(
  'the newest state wins through either of two sidecars, in the %s layout',
  async (layout) => {
    const place = await openPlace(clusterBackend(layout), SECRETS);
    const shops = [await shopAt(place), await shopAt(await openRival(place))];
    const random = seededRandom(1_000_003 * layout.length);
    for (const delivery of shuffledDeliveries(random))
      await shops[Math.floor(random() * 2)].deliver(...delivery);
    for (const shop of shops) await shop.place.settle();
    for (const shop of shops) await vi.waitFor(() => expectNewestStates(shop), SOON);
  },
);

describe.each(LAYOUTS)('in the %s layout', (layout) => {
  testEveryOrder(async () => {
    const place = await openPlace(clusterBackend(layout), SECRETS);
    return [await shopAt(place), await shopAt(await openRival(place))];
  }, SOON);

  test('two WooCommerce shops leave each other alone', async () => {
    const place = await openPlace(clusterBackend(layout), SECRETS);
    const rival = await openRival(place, { wooCommerceIdPrefix: 'b-' });
    const shops = { '': await shopAt(place), 'b-': await shopAt(rival) };
    await expectShopsApart((prefix) => shops[prefix], ['', 'b-'], SOON);
  });
});
