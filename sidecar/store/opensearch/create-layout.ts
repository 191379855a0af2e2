import type { Settings } from '../../settings/table.ts';
import { BasketsLayout } from './baskets/baskets-layout.ts';
import type { Inspection } from './indices/inspection.ts';
import { ItemsLayout } from './items/items-layout.ts';
import type { Layout } from './layout/layout.ts';
import type { Rest } from './requests/rest.ts';

export function createLayout(rest: Rest, settings: Settings, inspection: Inspection): Layout {
  return settings.layout === 'items'
    ? new ItemsLayout(rest, settings, inspection)
    : new BasketsLayout(rest, settings);
}
