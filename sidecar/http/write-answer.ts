// The JSON of a /v1 answer, whole or in pieces.
import type { FastifyReply } from 'fastify';
import type { Result } from '../query/query.ts';
import type { Rank } from '../query/rankings.ts';
import type { Context } from './context.ts';
import { JSON_TYPE, sendPieces } from './send.ts';

export interface AnswerBody {
  readonly results: readonly Result[];
  readonly rank?: Rank;
}

const RESULTS_IN_A_PIECE = 20;

export async function sendAnswer(reply: FastifyReply, body: AnswerBody, context: Context): Promise<void> {
  const { results, rank } = body;
  context.logReply?.(reply.request, results);
  // Documents and products may be large enough that writing them all at once would hold other requests up.
  if (results.length > 50 && results.some(({ source, product }) => source ?? product))
    return sendPieces(reply, JSON_TYPE, answerPieces(body), context.logs.searching);
  return reply.type(JSON_TYPE).send(writeStart(results) + writeEnd(rank));
}

export function* answerListPieces(answers: readonly AnswerBody[]): Iterable<string> {
  yield '[';
  for (const [position, answer] of answers.entries()) {
    if (position > 0) yield ',';
    yield* answerPieces(answer);
  }
  yield ']';
}

function* answerPieces({ results, rank }: AnswerBody): Iterable<string> {
  yield '{"results":[';
  for (let from = 0; from < results.length; from += RESULTS_IN_A_PIECE) {
    const piece = results.slice(from, from + RESULTS_IN_A_PIECE).map(writeResult);
    yield (from > 0 ? ',' : '') + piece.join(',');
  }
  yield writeEnd(rank);
}

function writeStart(results: readonly Result[]): string {
  return `{"results":[${results.map(writeResult).join(',')}`;
}

function writeEnd(rank: Rank | undefined): string {
  return rank === undefined ? ']}' : `],"rank":"${rank}"}`;
}

function writeResult({
  id,
  score,
  frequency,
  name,
  variants,
  source,
  product,
  pinned,
  fallback,
}: Result): string {
  let text = `{"id":${JSON.stringify(id)},"score":${score},"frequency":${frequency}`;
  if (name !== undefined) text += `,"name":${JSON.stringify(name)}`;
  if (variants !== undefined) text += `,"variants":${variants}`;
  if (source !== undefined) text += `,"source":${JSON.stringify(source)}`;
  if (product !== undefined) text += `,"product":${JSON.stringify(product)}`;
  if (pinned) text += ',"pinned":true';
  if (fallback) text += ',"fallback":true';
  return `${text}}`;
}
