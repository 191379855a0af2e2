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

const MAX_LISTED = 100;

/** What could not be kept of one basket. Each message is listed once, and the list is bounded. */
export class BasketWarnings {
  #messages: Set<string> | undefined;
  #overflowed = false;

  add(message: string): void {
    this.#messages ??= new Set();
    if (this.#messages.size < MAX_LISTED) this.#messages.add(message);
    else this.#overflowed ||= !this.#messages.has(message);
  }

  /** For a message that matters too much to fall off the end of the list. */
  addFirst(message: string): void {
    this.#messages = new Set([message, ...(this.#messages ?? [])]);
  }

  list(): string[] {
    const listed = this.#messages === undefined ? [] : [...this.#messages];
    if (this.#overflowed) listed.push('More of the basket was not kept in full than is listed here.');
    return listed;
  }
}
