// The JSON of a /v1 answer, whole or in pieces.
import type { FastifyReply } from 'fastify';
import type { Result } from '../query/query.ts';
import type { Rank } from '../query/rankings.ts';
import type { Context } from './context.ts';
import { JSON_TYPE, sendPieces } from './replies/send.ts';

interface AnswerBody {
  readonly results: readonly Result[];
  readonly rank?: Rank;
}

/** An answer, or its JSON. */
export type Sendable = AnswerBody | string;

const RESULTS_IN_A_PIECE = 20;

/** Documents and products may be large enough that writing them all at once would hold other requests up. */
export function isLong({ results }: AnswerBody): boolean {
  return results.length > 50 && results.some(({ source, product }) => source ?? product);
}

export function writeAnswer({ results, rank }: AnswerBody): string {
  return JSON.stringify({ results: results.map(inOrder), rank });
}

/** A handler must return what this gives. Fastify sends text as it is, though its types ask for the schema's object. */
export function sendAnswer(reply: FastifyReply, answer: Sendable, context: Context): Promise<void> {
  context.logReply?.(reply.request, resultsOf(answer));
  if (typeof answer !== 'string' && isLong(answer))
    return sendPieces(reply, JSON_TYPE, piecesOf(answer), context.logs.searching);
  reply.type(JSON_TYPE);
  // Awaiting `reply.send` would wait for the socket, which slows a cached search.
  return (typeof answer === 'string' ? answer : writeAnswer(answer)) as never;
}

export function sendAnswers(
  reply: FastifyReply,
  answers: readonly Sendable[],
  context: Context,
): Promise<void> {
  context.logReply?.(reply.request, answers.map(resultsOf));
  return sendPieces(reply, JSON_TYPE, listPiecesOf(answers), context.logs.searching);
}

function* listPiecesOf(answers: readonly Sendable[]): Iterable<string> {
  yield '[';
  for (const [position, answer] of answers.entries()) {
    if (position > 0) yield ',';
    yield* typeof answer === 'string' ? [answer] : piecesOf(answer);
  }
  yield ']';
}

function* piecesOf({ results, rank }: AnswerBody): Iterable<string> {
  yield '{"results":[';
  for (let from = 0; from < results.length; from += RESULTS_IN_A_PIECE) {
    const piece = JSON.stringify(results.slice(from, from + RESULTS_IN_A_PIECE).map(inOrder));
    yield (from > 0 ? ',' : '') + piece.slice(1, -1);
  }
  yield rank === undefined ? ']}' : `],"rank":"${rank}"}`;
}

function resultsOf(answer: Sendable): readonly Result[] {
  return (typeof answer === 'string' ? JSON.parse(answer) : answer).results;
}

/** Every result shows its members in the same order, however it was put together. */
function inOrder({
  id,
  score,
  frequency,
  name,
  variants,
  source,
  product,
  pinned,
  fallback,
}: Result): object {
  return { id, score, frequency, name, variants, source, product, pinned, fallback };
}
