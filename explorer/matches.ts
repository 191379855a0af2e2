import { type Answer, type Result, send } from './api.ts';
import { itemsCall, MAX_RESULTS } from './calls.ts';
import { lookUp, nameOf, remember } from './catalogue.ts';
import { whole } from './numbers.ts';

const SHOWN = 8;
const BEST_SELLERS_KEPT_MS = 60_000;

let bestSellers: { results: Promise<readonly Result[]>; askedAt: number } | undefined;

/**
 * The API finds what starts with the text. People also type a word from the middle of a name, so a short
 * list is filled from the best sellers.
 */
export async function findItems(
  text: string,
  signal: AbortSignal,
): Promise<{ results: readonly Result[]; note: string }> {
  const { results: starting } = await send<Answer>(itemsCall(text, SHOWN), signal);
  remember(starting);
  const others = starting.length < SHOWN ? await recentBestSellers() : [];
  signal.throwIfAborted();
  const words = text.toLowerCase().split(/\s+/);
  const holding = others.filter(({ id }) => {
    const label = `${nameOf(id)} ${id}`.toLowerCase();
    return words.every((word) => label.includes(word)) && !starting.some((found) => found.id === id);
  });
  const results = [...(await exactFirst(text, starting, signal)), ...holding].slice(0, SHOWN);
  const notes = [
    results.length === 0 && `Nothing matches “${text}”.`,
    results.length < SHOWN &&
      others.length === MAX_RESULTS &&
      `Past the ${whole(MAX_RESULTS)} best sellers, only the start of a name or id is searched.`,
  ];
  return { results, note: notes.filter(Boolean).join(' ') };
}

/** An id typed in full comes first, even when more popular items that start with it fill the list. */
async function exactFirst(text: string, found: readonly Result[], signal: AbortSignal): Promise<Result[]> {
  const others = found.filter(({ id }) => id !== text);
  const crowded = text !== '' && others.length === SHOWN && others.some(({ id }) => id.startsWith(text));
  const baskets = crowded ? await lookUp(text, signal) : found.find(({ id }) => id === text)?.frequency;
  return baskets ? [{ id: text, score: baskets, frequency: baskets }, ...others] : others;
}

/** No keystroke aborts this request, as the next one needs it too. */
function recentBestSellers(): Promise<readonly Result[]> {
  if (bestSellers === undefined || Date.now() - bestSellers.askedAt > BEST_SELLERS_KEPT_MS) {
    const results = send<Answer>(itemsCall('', MAX_RESULTS)).then((answer) => {
      remember(answer.results);
      return answer.results;
    });
    results.catch(() => {
      bestSellers = undefined;
    });
    bestSellers = { results, askedAt: Date.now() };
  }
  return bestSellers.results;
}
