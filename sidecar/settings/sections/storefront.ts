import { flag, integer, setting } from './setting.ts';

export const STOREFRONT_SETTINGS = {
  storefrontEnabled: setting(
    'storefront.enabled',
    flag,
    false,
    'Serve the widget and its answers under `/storefront/`, to any page and with no key.',
  ),
  storefrontCacheSeconds: setting(
    'storefront.cache.seconds',
    integer(0, 86_400),
    60,
    'How long a browser or a CDN may keep an answer of the storefront.',
  ),
};
