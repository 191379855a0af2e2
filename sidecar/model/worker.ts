// The thread of one training. It is sent the ids and the texts in pieces, and then the rest. It replies with the model.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { bytesOf } from './bytes.ts';
import type { ProductText } from './products/words.ts';
import { type TrainingData, train } from './train.ts';

const port = parentPort as MessagePort;
const itemIds: string[] = [];
const texts: ProductText[] = [];

port.on('message', (piece: Partial<TrainingData>) => {
  itemIds.push(...(piece.itemIds ?? []));
  texts.push(...(piece.texts ?? []));
  const { copy, fingerprint } = piece;
  if (copy === undefined || fingerprint === undefined) return;
  const bytes = bytesOf(train({ copy, itemIds, texts, fingerprint }));
  port.postMessage(bytes, [bytes.buffer]);
});
