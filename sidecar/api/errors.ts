/** Every code that an error reply can have, with the reply's status. */
export const ERROR_STATUSES = {
  // The request as a whole.
  bad_request: 400,
  bad_encoding: 400,
  unknown_charset: 400,
  malformed_json: 400,
  no_id: 400,
  no_such_route: 404,
  method_not_allowed: 405,
  client_timeout: 408,
  body_too_large: 413,
  headers_too_large: 431,

  // Access.
  unauthorized: 401,
  read_only_key: 403,
  write_key_not_set: 403,
  origin_not_allowed: 403,
  host_not_allowed: 403,

  // What the request holds or asks for.
  invalid_basket: 400,
  no_items: 400,
  invalid_date: 400,
  limit_exceeded: 400,
  invalid_product: 400,
  product_too_large: 400,
  all_refused: 400,
  too_many_refused: 400,
  invalid_backup: 400,
  invalid_query: 400,
  no_such_product: 404,

  // The same request may succeed later.
  queue_full: 503,
  disk_full: 503,
  disk_failed: 503,
  shutting_down: 503,
  not_ready: 503,
  unavailable: 503,

  // The store failed. These three statuses are defaults, and each has a setting.
  store_failed: 502,
  store_timeout: 504,
  store_unreadable: 500,

  internal_error: 500,
  too_many_lines: 507,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUSES;
