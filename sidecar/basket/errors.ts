export type BasketFault =
  'malformed_json' | 'invalid_basket' | 'no_items' | 'invalid_date' | 'limit_exceeded' | 'body_too_large';

export class InvalidBasketError extends Error {
  readonly code: BasketFault;
  /** The id that the sender gave the basket, when it could be read. */
  basketId: string | undefined;

  constructor(code: BasketFault, message: string) {
    super(message);
    this.code = code;
  }
}
