import type { Result } from '../query/query.ts';
import type { Answer } from './store.ts';

/** Work that asks a store several times. It yields each answer, as an `async` function would await it. */
export type Steps<Outcome> = Generator<Answer, Outcome, readonly Result[]>;

/**
 * Unlike an `async` function, this gives no promise if the store gave none, so the reply can be sent in the same turn.
 */
export function runSteps<Outcome>(
  steps: Steps<Outcome>,
  resumed: readonly Result[] = [],
): Outcome | Promise<Outcome> {
  for (let step = steps.next(resumed); ; step = steps.next(step.value)) {
    if (step.done) return step.value;
    if (step.value instanceof Promise) return step.value.then((results) => runSteps(steps, results));
  }
}
