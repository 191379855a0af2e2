import { parseIsoDate } from '../../basket/date.ts';
import { InvalidBasketError } from '../../basket/errors.ts';
import { fittedId } from '../../basket/fit.ts';
import { readBasket } from '../../basket/read.ts';
import type { Change } from '../../journal/change.ts';
import { keyOf } from '../../settings/table.ts';
import { basketJsonOf, itemsIn, type ShopOrder, whyLeftOut } from '../shop-order.ts';
import type { Delivery } from './platform.ts';

/**
 * Makes an order's basket the one that an import would give, or deletes it where an import would give none. Nobody can
 * mend a webhook and send it again, so of an order that is past a limit, all that fits is kept.
 */
export function orderChanges(order: ShopOrder, id: string, asOf: number, delivery: Delivery): Change[] {
  const { settings, arrival, report, payload } = delivery;
  const bought = order.lines.filter((line) => whyLeftOut(line) === undefined);
  if (!order.cancelled && !Array.isArray(payload.get('line_items'))) {
    report('The order has no "line_items".');
    return [];
  }
  if (order.cancelled || bought.length === 0) return [{ kind: 'delete-basket', id, asOf }];
  const time = parseIsoDate(order.date);
  if (order.date !== '' && time === undefined) {
    report("The order's date is not ISO 8601.");
    return [];
  }
  try {
    const keys = { id: settings.idKey, date: settings.dateKey, items: settings.itemsKey };
    // Where ids are cut, the basket's reader does that, and warns of it.
    const items = itemsIn(bought, (item) => (settings.overLimit === 'cut' ? item : fittedId(item, settings)));
    const text = basketJsonOf(id, time, items, keys);
    const { basket, warnings } = readBasket(text, { ...settings, overLimit: 'cut' }, arrival);
    // A basket that lost its id to a limit would be counted again with each delivery.
    if (basket.anonymous) {
      report(`The order's id is longer than ${keyOf('maxIdLength')} allows, so the order was left out.`);
      return [];
    }
    warnings.forEach(report);
    return [{ kind: 'put', basket, asOf }];
  } catch (error) {
    if (!(error instanceof InvalidBasketError)) throw error;
    report(error.message);
    return [];
  }
}
