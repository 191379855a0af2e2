// The journal's thread: it runs calls on the tables one after the other and answers them in that order.
import { parentPort } from 'node:worker_threads';
import { JournalRefusedError } from './errors.ts';
import { Tables } from './tables.ts';

export type Call = [method: keyof Tables | 'open', ...args: unknown[]];
export type CallOutcome = { value: unknown } | { failure: { code: string; message: string } };

let tables: Tables;

function run([method, ...args]: Call): unknown {
  if (method !== 'open') return Reflect.apply(tables[method], tables, args);
  tables = new Tables(...(args as ConstructorParameters<typeof Tables>));
  return undefined;
}

function attempt(call: Call): CallOutcome {
  try {
    return { value: run(call) };
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    return { failure: { code: error instanceof JournalRefusedError ? 'REFUSED' : code, message } };
  }
}

parentPort?.on('message', (call: Call) => parentPort?.postMessage(attempt(call)));
