// The JSON of a /v1 answer, whole or in pieces.
import type { Result } from '../query/query.ts';
import { ANY_OBJECT, COUNT, listOf, objectOf, TEXT } from './schemas.ts';

const RESULT = objectOf(
  { id: TEXT, score: { type: 'number' }, frequency: COUNT, source: ANY_OBJECT, fallback: { const: true } },
  'id',
  'score',
  'frequency',
);
export const ANSWER = objectOf({ results: listOf(RESULT) }, 'results');

const RESULTS_IN_A_PIECE = 20;

export function writeAnswer(results: readonly Result[]): string {
  return `{"results":[${results.map(writeResult).join(',')}]}`;
}

export function* answerPieces(results: readonly Result[]): Iterable<string> {
  yield '{"results":[';
  for (let from = 0; from < results.length; from += RESULTS_IN_A_PIECE) {
    const piece = results.slice(from, from + RESULTS_IN_A_PIECE).map(writeResult);
    yield (from > 0 ? ',' : '') + piece.join(',');
  }
  yield ']}';
}

export function* answerListPieces(answers: readonly (readonly Result[])[]): Iterable<string> {
  yield '[';
  for (const [position, results] of answers.entries()) {
    if (position > 0) yield ',';
    yield* answerPieces(results);
  }
  yield ']';
}

function writeResult({ id, score, frequency, source, fallback }: Result): string {
  const document = source === undefined ? '' : `,"source":${JSON.stringify(source)}`;
  return `{"id":${JSON.stringify(id)},"score":${score},"frequency":${frequency}${document}${fallback ? ',"fallback":true' : ''}}`;
}
