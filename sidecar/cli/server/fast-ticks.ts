import { executionAsyncResource } from 'node:async_hooks';

const kept: object[] = [];

/**
 * Call it as a server starts. Node makes an object for each `nextTick`, several times a request. If a full garbage
 * collection finds none alive, as in a quiet spell, V8 forgets their shape and makes them the slow way for the rest
 * of the process, which slows every request. So one is kept alive.
 */
export function keepTicksFast(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
