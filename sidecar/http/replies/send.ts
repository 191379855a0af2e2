import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const NDJSON_TYPE = 'application/x-ndjson';

const CHUNK_LENGTH = 2 ** 16;

/**
 * Sends a long reply in bounded memory, and lets other requests run between its chunks. A failure before the first
 * chunk is an error reply; a later one breaks the connection, so that a short reply never passes for a whole one.
 */
export async function sendPieces(
  reply: FastifyReply,
  type: string,
  pieces: AsyncIterable<string> | Iterable<string>,
  log: Logger,
): Promise<void> {
  const chunks = chunksOf(pieces);
  const first = (await chunks.next()).value ?? '';
  // A reply can be awaited, and a handler that returns one is done when it has been sent.
  if (first.length < CHUNK_LENGTH) return reply.type(type).send(first);
  const stream = Readable.from(chunks, { objectMode: false });
  stream.unshift(first);
  stream.on('error', (error) => log.warn(`A reply was broken off: ${error.message}`));
  return reply.type(type).send(stream);
}

async function* chunksOf(
  pieces: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<string, undefined> {
  let chunk = '';
  for await (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
    await setImmediate();
  }
  if (chunk !== '') yield chunk;
}
