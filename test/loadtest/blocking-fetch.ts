import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';

const THREAD = `
  const { parentPort, workerData: { replies, signal } } = require('node:worker_threads');
  parentPort.on('message', async ({ url, init }) => {
    try {
      const reply = await fetch(url, init);
      replies.postMessage({ status: reply.status, body: await reply.text() });
    } catch {
      replies.postMessage({ status: 0, body: null });
    }
    Atomics.store(signal, 0, 1);
    Atomics.notify(signal, 0);
  });`;

/** k6's requests block, so a thread makes them while the caller waits. No reply is status 0, as in k6. */
export class BlockingFetch {
  #channel = new MessageChannel();
  #signal = new Int32Array(new SharedArrayBuffer(4));
  #thread = new Worker(THREAD, {
    eval: true,
    workerData: { replies: this.#channel.port2, signal: this.#signal },
    transferList: [this.#channel.port2],
  });

  fetch(url: string, init: RequestInit): { status: number; body: string | null } {
    Atomics.store(this.#signal, 0, 0);
    this.#thread.postMessage({ url, init });
    if (Atomics.wait(this.#signal, 0, 0, 30_000) === 'timed-out') throw new Error(`${url} never answered`);
    return receiveMessageOnPort(this.#channel.port1)?.message;
  }

  async close() {
    await this.#thread.terminate();
  }
}
