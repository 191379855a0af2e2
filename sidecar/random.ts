/** Numbers from 0 up to 1 that a seed repeats: the Lehmer generator with Park and Miller's later multiplier. */
export function seededRandom(seed: number): () => number {
  const modulus = 2 ** 31 - 1;
  let state = seed;
  return () => {
    state = (state * 48_271) % modulus;
    return state / modulus;
  };
}

/** Up to `count` of the values, in random order. */
export function sample<T>(values: Iterable<T>, count: number, random: () => number): T[] {
  const pool = [...values];
  const length = Math.min(count, pool.length);
  for (let at = 0; at < length; at++) {
    const other = at + Math.floor(random() * (pool.length - at));
    [pool[at], pool[other]] = [pool[other] as T, pool[at] as T];
  }
  return pool.slice(0, length);
}
