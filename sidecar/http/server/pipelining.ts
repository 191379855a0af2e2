// A client may send thousands of requests without waiting for a reply (pipelining), and Node starts them all at once.
// Here they wait in a queue for each connection, and the connections take turns at a small share of the event loop.
// This comes before routing, so it holds for every route and every refusal. A request that is not pipelined never waits.

import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { ERROR_STATUSES } from '../../api/errors.ts';
import type { ErrorReply } from '../../api/types.ts';
import { onceATurn } from '../../once-a-turn.ts';
import { JSON_TYPE } from '../replies/send.ts';
import { holdReading, resumeReading } from '../requests/read-pacing.ts';

/** What all pipelined requests get of one turn. The count bounds the work that they leave for later in the turn. */
const MS_A_TURN = 2;
export const REQUESTS_A_TURN = 64;
/** Of one connection. A client that does not read its replies gets no more made for it. */
export const MAX_UNDER_WAY = 16;
/** Of all connections. One alone never has this many, as Node reads 64 KiB at a time. */
export const MAX_QUEUED = 8192;
/** A connection may queue this many whatever the others do. */
export const ALWAYS_QUEUED = 32;

interface Pipeline {
  readonly socket: Socket;
  readonly queue: [handler: RequestListener, request: IncomingMessage, response: ServerResponse][];
  underWay: number;
  refused: boolean;
}

export class PipelineScheduler {
  readonly #pipelines = new WeakMap<Socket, Pipeline>();
  /** Those that may start a request, in the order of their turns. */
  readonly #ready = new Set<Pipeline>();
  #queued = 0;

  readonly #planNextTurn = onceATurn(() => {
    const until = performance.now() + MS_A_TURN;
    let started = 0;
    // A pipeline that is still ready goes to the back of the set, where this loop meets it again.
    for (const pipeline of this.#ready) {
      this.#startNext(pipeline);
      if (++started === REQUESTS_A_TURN || performance.now() > until) break;
    }
  });

  /** The same handler, but a pipelined request reaches it only in its turn. */
  inTurn(handler: RequestListener): RequestListener {
    return (request, response) => {
      // A response gets the socket once all those before it have been sent.
      if (response.socket !== null) handler(request, response);
      else this.#enqueue(handler, request, response);
    };
  }

  #enqueue(handler: RequestListener, request: IncomingMessage, response: ServerResponse): void {
    const { socket } = request;
    const pipeline = this.#pipelines.get(socket) ?? this.#open(socket);
    const { queue } = pipeline;
    if (pipeline.refused || socket.destroyed) return;
    if (queue.length === 0) holdReading(socket);
    if (this.#queued >= MAX_QUEUED && queue.length >= ALWAYS_QUEUED) {
      pipeline.refused = true;
      stopParsing(socket);
    }
    queue.push([pipeline.refused ? refuse : handler, request, response]);
    this.#queued++;
    this.#offerTurn(pipeline);
  }

  #open(socket: Socket): Pipeline {
    const pipeline: Pipeline = { socket, queue: [], underWay: 0, refused: false };
    this.#pipelines.set(socket, pipeline);
    socket.once('close', () => {
      this.#queued -= pipeline.queue.splice(0).length;
      this.#ready.delete(pipeline);
    });
    return pipeline;
  }

  #offerTurn(pipeline: Pipeline): void {
    if (pipeline.queue.length === 0 || pipeline.underWay >= MAX_UNDER_WAY) return;
    this.#ready.add(pipeline);
    this.#planNextTurn();
  }

  #startNext(pipeline: Pipeline): void {
    const { socket, queue } = pipeline;
    const [handler, request, response] = queue.shift() as Pipeline['queue'][number];
    this.#queued--;
    pipeline.underWay++;
    response.once('finish', () => {
      pipeline.underWay--;
      this.#offerTurn(pipeline);
    });
    this.#ready.delete(pipeline);
    this.#offerTurn(pipeline);
    if (this.#ready.size > 0) this.#planNextTurn();
    if (queue.length === 0 && !pipeline.refused) resumeReading(socket);
    handler(request, response);
  }
}

function refuse(_request: IncomingMessage, response: ServerResponse): void {
  const message = `${MAX_QUEUED} pipelined requests are waiting. Send this one, and those after it, again on a new connection.`;
  response
    .writeHead(ERROR_STATUSES.queue_full, {
      'content-type': JSON_TYPE,
      'retry-after': '1',
      connection: 'close',
    })
    .end(JSON.stringify({ error: 'queue_full', message } satisfies ErrorReply));
}

/** What tells Node's parser that the rest of the input is not HTTP, as after an upgrade. */
const LEAVE_THE_REST = 2;

/**
 * Node would go on to make a request of all that it has read, and later an error with a stack trace for each. It has no
 * public way to stop that. If this one ceases to work, those requests are still ignored, only at a higher cost.
 */
function stopParsing(socket: Socket): void {
  const { parser } = socket as { parser?: { onIncoming: (request: { upgrade: boolean }) => number } | null };
  if (!parser) return;
  parser.onIncoming = (request) => {
    // If the request asked for an upgrade, the server would let go of the socket and leave it with no owner.
    request.upgrade = false;
    return LEAVE_THE_REST;
  };
}
