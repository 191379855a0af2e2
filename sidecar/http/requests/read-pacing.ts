// Node reads up to 2 MB from each connection in one turn of the event loop, and parses all of it at once. If that is
// thousands of requests, or of one-byte chunks, everyone else waits. This file stops reading such a connection for a while.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { onceATurn } from '../../once-a-turn.ts';

/** After this many chunks of a body, its connection waits for a turn of its own. */
const CHUNKS_A_TURN = 1024;

const holds = new WeakMap<Socket, number>();

/** Reads nothing more from the connection until each call has had its `resumeReading`. */
export function holdReading(socket: Socket): void {
  const count = holds.get(socket) ?? 0;
  holds.set(socket, count + 1);
  if (count === 0) socket.pause().on('resume', stayPaused);
}

export function resumeReading(socket: Socket): void {
  const count = (holds.get(socket) as number) - 1;
  holds.set(socket, count);
  if (count === 0) socket.off('resume', stayPaused).resume();
}

/**
 * Node's HTTP server resumes a socket after each request that it parses. It starts and stops reading on the `resume` and
 * `pause` events, and `pause()` sends none if the stream counts as paused already.
 */
function stayPaused(this: Socket): void {
  this.pause().emit('pause');
}

const paced: Socket[] = [];

const planNextTurn = onceATurn(() => {
  resumeReading(paced.shift() as Socket);
  if (paced.length > 0) planNextTurn();
});

/** Starts the body flowing, such that however finely it is cut up, it takes little of each turn. */
export function paceBody(request: IncomingMessage): void {
  const { socket } = request;
  let chunks = 0;
  request.on('data', () => {
    if (++chunks % CHUNKS_A_TURN !== 0) return;
    holdReading(socket);
    paced.push(socket);
    planNextTurn();
  });
}
