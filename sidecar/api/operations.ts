/** The name of each route in /openapi.json. Generated clients name their methods by these, so none may change. */
export const OPERATION_IDS: Readonly<Record<string, string>> = {
  'POST /indexing/index': 'addBasket',
  'PUT /indexing/index': 'putBasket',
  'POST /v1/baskets': 'addBaskets',
  'GET /v1/baskets': 'exportBaskets',
  'DELETE /v1/baskets/{id}': 'deleteBasket',
  'DELETE /v1/items/{id}': 'deleteItem',

  'GET /v1/products/{id}': 'getProduct',
  'PUT /v1/products/{id}': 'putProduct',
  'PATCH /v1/products/{id}': 'mergeProduct',
  'DELETE /v1/products/{id}': 'deleteProduct',
  'GET /v1/products': 'exportProducts',
  'PUT /v1/products': 'putProducts',
  'POST /v1/products': 'mergeProducts',
  'POST /v1/list-edits': 'editLists',

  'POST /webhooks/shopify': 'takeShopifyWebhook',
  'POST /webhooks/woocommerce': 'takeWooCommerceWebhook',

  'GET /searching/frequentlyrelatedto/{id}': 'getFrequentlyRelated',
  'GET /v1/related/{id}': 'getRelated',
  'POST /v1/related': 'queryRelated',
  'GET /v1/popular': 'getPopular',
  'GET /v1/items': 'findItems',
  'GET /v1/fees': 'getFees',
  'GET /v1/rules': 'exportRules',
  'GET /storefront/related': 'getStorefrontProducts',
  'GET /storefront/widget.js': 'getWidget',

  'GET /v1/backup': 'backUp',
  'POST /v1/restore': 'restore',
  'GET /v1/set-aside': 'exportSetAside',
  'POST /v1/set-aside/resend': 'resendSetAside',

  'GET /v1/format': 'getFormat',
  'GET /v1/stats': 'getStats',
  'GET /health/live': 'checkLive',
  'GET /health/ready': 'checkReady',
  'GET /metrics': 'getMetrics',
  'GET /openapi.json': 'getOpenApi',
  'GET /': 'getExplorer',
};
