import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/** Node i of a cluster takes port + i for HTTP, and port + MAX_NODES + i to talk to the others. */
export const MAX_NODES = 10;

export function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/** Below the ephemeral range, where an outgoing connection could take the port of a node that is restarting. */
export async function freePorts(): Promise<number> {
  const size = 2 * MAX_NODES;
  for (let tries = 0; tries < 100; tries++) {
    const first = 22_000 + size * randomInt(300);
    const free = await Promise.all(Array.from({ length: size }, (_, i) => isFree(first + i)));
    if (free.every(Boolean)) return first;
  }
  throw new Error(`Found no ${size} free ports in a row.`);
}
