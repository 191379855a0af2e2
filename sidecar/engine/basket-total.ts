/** Shares such as thirds add up to a little more than a whole number, which must not count as one basket more. */
const ROUNDING = 1e-6;

/** A number of baskets, where a partial one counts for its share. */
export class BasketTotal {
  // The fraction is kept apart, so that rounding errors don't grow with the total.
  #whole = 0;
  #fraction = 0;

  add(share: number): void {
    const sum = this.#fraction + share;
    const whole = Math.floor(sum);
    this.#whole += whole;
    this.#fraction = sum - whole;
  }

  get value(): number {
    return this.#whole + this.#fraction;
  }
}

/** The number of baskets that a sum of shares stands for. */
export function wholeBaskets(shares: number): number {
  return Math.max(0, Math.ceil(shares - ROUNDING));
}
