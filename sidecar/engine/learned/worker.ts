// The thread of one training. It is sent the items' ids in pieces, then the baskets, and it replies with the model.
import { type MessagePort, parentPort } from 'node:worker_threads';
import type { BasketCopy } from './history.ts';
import { buffersIn } from './model.ts';
import { train } from './train.ts';

const port = parentPort as MessagePort;
const ids: string[] = [];

port.on('message', (message: string[] | BasketCopy) => {
  if (Array.isArray(message)) ids.push(...message);
  else {
    const model = train(message, ids);
    port.postMessage(model, buffersIn(model));
  }
});
