// Reads request bodies. Clients send JSON under any Content-Type or none, compressed or in an old charset, and Fastify
// would refuse much of that. So routes read their own bodies through this file, whole or as a stream.

import type { IncomingMessage } from 'node:http';
import { PassThrough, type Transform } from 'node:stream';
import { brotliDecompressSync, createBrotliDecompress, createUnzip, unzipSync } from 'node:zlib';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ServiceError, type SizeLimit, tooSlow } from '../../shop/errors.ts';
import { decodeText, TextReader } from '../../text/decoder.ts';
import { excerpt } from '../../text/excerpt.ts';
import type { BodyBudget, BudgetedBody } from './body-budget.ts';
import { paceBody } from './read-pacing.ts';

const NO_BYTES = Buffer.alloc(0);

/** The size is that after decompression. */
export interface BodyLimits extends SizeLimit {
  readonly timeoutMs: number;
}

/** Call it once all routes are declared: after this, Fastify lets no route have a schema for its body. */
export function leaveBodiesToRoutes(app: FastifyInstance): void {
  for (const method of ['POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS']) {
    app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
}

export async function readBodyText(request: FastifyRequest, limits: BodyLimits): Promise<string> {
  let bytes = await readBodyBytes(request, limits);
  const compression = compressionOf(request, bytes);
  if (compression !== undefined && bytes.length > 0) {
    try {
      bytes = (compression === 'br' ? brotliDecompressSync : unzipSync)(bytes, {
        maxOutputLength: limits.maxBytes,
      });
    } catch (error) {
      throw error instanceof RangeError ? limits.tooLarge() : undecompressable(error);
    }
  }
  return decodeText(bytes, charsetOf(request));
}

/** The body exactly as it was sent. It is decompressed only once it is whole, so these bytes are all that it holds. */
export function readBodyBytes(
  request: FastifyRequest,
  { maxBytes, timeoutMs, tooLarge }: BodyLimits,
): Promise<Buffer> {
  const { raw } = request;
  const budget = request.server.bodyBudgetFor(request);
  return new Promise((resolve, reject) => {
    const mostBytes = Number(raw.headers['content-length'] ?? maxBytes);
    if (mostBytes > maxBytes) throw tooLarge();
    // One buffer that grows, since a list of one-byte chunks would take hundreds of times their size.
    let bytes: Buffer = NO_BYTES;
    let length = 0;
    const stop = (): void => {
      clearTimeout(timer);
      raw.off('data', collect).off('end', finish);
      budget?.release(budgeted);
      bytes = NO_BYTES;
    };
    const fail = (error: Error): void => {
      reject(error);
      stop();
    };
    const finish = (): void => {
      resolve(bytes.subarray(0, length));
      stop();
    };
    const collect = (chunk: Buffer): void => {
      const needed = length + chunk.length;
      if (needed > maxBytes) {
        fail(tooLarge());
        return;
      }
      if (length === 0) bytes = chunk;
      else if (needed <= bytes.length) chunk.copy(bytes, length);
      else bytes = Buffer.concat([bytes.subarray(0, length), chunk], Math.min(2 * needed, mostBytes));
      length = needed;
      budget?.charge(budgeted, bytes.length);
    };
    const budgeted: BudgetedBody = { evict: fail };
    const timer = setTimeout(() => fail(tooSlow(timeoutMs)), timeoutMs);
    raw
      .on('data', collect)
      .on('end', finish)
      .on('error', () => fail(cutShort()));
    paceBody(raw);
  });
}

const discarded = new WeakSet<IncomingMessage>();

/** Many clients read no reply until they have sent all, so the rest of a body is read and dropped, but not for ever. */
export function discardBody(raw: IncomingMessage, timeoutMs: number): void {
  if (raw.complete || discarded.has(raw)) return;
  discarded.add(raw);
  const timer = setTimeout(() => raw.complete || raw.destroy(), timeoutMs).unref();
  raw.once('close', () => clearTimeout(timer));
  paceBody(raw.unpipe().resume());
}

/**
 * The body's text as it arrives. Ending early leaves the connection open for the reply.
 * @param timeoutMs the longest wait for more text. The time that the caller takes over a piece doesn't count.
 */
export async function* streamBodyText(request: FastifyRequest, timeoutMs: number): AsyncIterable<string> {
  const reader = new TextReader(charsetOf(request));
  const { raw } = request;
  const first = await firstBytes(raw, timeoutMs);
  if (first === null) return;
  const compression = compressionOf(request, first);
  let plain: Transform = new PassThrough();
  if (compression !== undefined) plain = compression === 'br' ? createBrotliDecompress() : createUnzip();
  plain.write(first);
  raw.on('error', () => plain.destroy(cutShort())).pipe(plain);
  const startWaiting = (): NodeJS.Timeout => setTimeout(() => plain.destroy(tooSlow(timeoutMs)), timeoutMs);
  let timer = startWaiting();
  try {
    for await (const bytes of plain) {
      clearTimeout(timer);
      yield reader.read(bytes, false);
      timer = startWaiting();
    }
  } catch (error) {
    throw (error as NodeJS.ErrnoException).errno === undefined ? error : undecompressable(error);
  } finally {
    clearTimeout(timer);
  }
  yield reader.read(Buffer.alloc(0), true);
}

/** Enough of the body to recognise gzip by, or null if it is empty. */
function firstBytes(raw: IncomingMessage, timeoutMs: number): Promise<Buffer | null> {
  let stopWaiting: () => void;
  return new Promise<Buffer | null>((resolve, reject) => {
    const closed = (): void => (raw.readableEnded ? resolve(null) : reject(cutShort()));
    const peek = (): void => {
      const bytes: Buffer | null = raw.read(2);
      if (bytes === null) return;
      raw.off('readable', peek);
      resolve(bytes);
    };
    const timer = setTimeout(() => reject(tooSlow(timeoutMs)), timeoutMs);
    raw.on('readable', peek).on('end', closed).on('close', closed);
    stopWaiting = () => {
      clearTimeout(timer);
      raw.off('readable', peek).off('end', closed).off('close', closed);
    };
  }).finally(() => stopWaiting());
}

/** Gzip is known by its first bytes, as `curl --data-binary @orders.ndjson.gz` declares nothing. */
function compressionOf({ headers }: FastifyRequest, start: Buffer): 'zlib' | 'br' | undefined {
  if (start[0] === 0x1f && start[1] === 0x8b) return 'zlib';
  const declared = headers['content-encoding']?.trim().toLowerCase();
  // Some clients put their charset here.
  if (!declared || declared === 'identity' || /^utf-?8$/.test(declared)) return undefined;
  if (declared === 'br') return 'br';
  if (/^(x-)?gzip$|^deflate$/.test(declared)) return 'zlib';
  throw new ServiceError(
    'bad_encoding',
    `The Content-Encoding ${excerpt(declared)} is not gzip, deflate or br.`,
  );
}

function charsetOf({ headers }: FastifyRequest): string | undefined {
  return /charset\s*=\s*["']?([^\s;"']+)/i.exec(headers['content-type'] ?? '')?.[1];
}

function undecompressable(error: unknown): ServiceError {
  return new ServiceError('bad_encoding', `The body can't be decompressed: ${(error as Error).message}.`);
}

function cutShort(): ServiceError {
  return new ServiceError('bad_request', 'The connection closed before the body was complete.');
}

declare module 'fastify' {
  interface FastifyInstance {
    /** The budget that the request's body counts against while it arrives, unless its caller is trusted. */
    bodyBudgetFor(request: FastifyRequest): BodyBudget | undefined;
  }
}
