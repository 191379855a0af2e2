import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { type Filter, MAX_RESULTS, type Query, type Result } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import { type Context, JSON_TYPE } from '../context.ts';
import { checkFilterCount, type Parameters } from '../options.ts';
import { idInPath } from '../paths.ts';
import { ID_IN_PATH, listOf, object, replies, type Schema, SOURCE, TEXT } from '../schemas.ts';
import { writtenOnce } from '../written.ts';

const PATH = '/searching/frequentlyrelatedto';
const NONE: readonly string[] = [];

export function addClassicSearching(
  app: FastifyInstance,
  { settings, store, searches, logReply }: Context,
): void {
  const write = replyWriter(settings);

  const handler = (request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> | undefined => {
    const query = queryOf(idInPath(request), request.query as Parameters, settings);
    const asked = performance.now();
    const send = (results: readonly Result[]): FastifyReply => {
      const now = performance.now();
      const body = write(results, Math.round(now - asked), Math.round(now - request.arrivedAt));
      logReply?.(request, body);
      return reply
        .code(results.length > 0 ? settings.foundStatus : settings.notFoundStatus)
        .type(JSON_TYPE)
        .send(body);
    };
    const answer = searches.run(() => store.related(query));
    if (answer instanceof Promise) return answer.then(send);
    send(answer);
    return undefined;
  };

  app.get(`${PATH}/*`, { config: { access: 'read' }, schema: describe(settings) }, handler);
  app.get(PATH, { config: { access: 'read' } }, handler);
}

function queryOf(item: string, parameters: Parameters, settings: Settings): Query {
  let size = settings.defaultResults;
  const filters: Filter[] = [];
  for (const key in parameters) {
    const given = parameters[key] as string | string[];
    const values = typeof given === 'string' ? [given] : given;
    if (key === settings.sizeParameter) {
      const wanted = Math.floor(Number(values[0]));
      if (wanted >= 1) size = Math.min(wanted, MAX_RESULTS);
    } else for (const value of values) filters.push({ key, values: [value] });
  }
  checkFilterCount(filters, settings);
  return {
    items: [item],
    rank: 'frequency',
    minFrequency: 1,
    size,
    filters,
    exclude: NONE,
    source: settings.documentsEnabled,
  };
}

/** Relateit's reply, in which every value is a string and every key can be renamed. */
function replyWriter(
  settings: Settings,
): (results: readonly Result[], storeMs: number, totalMs: number) => string {
  const quote = JSON.stringify;
  const [id, frequency, source] = [settings.resultIdKey, settings.frequencyKey, settings.sourceKey].map(
    (key) => quote(key),
  );
  const [size, list, storeTime, totalTime] = [
    settings.sizeKey,
    settings.resultsKey,
    settings.storageTimeKey,
    settings.responseTimeKey,
  ].map((key) => quote(key));
  const writeResults = (results: readonly Result[]): string => {
    let members = '';
    for (const result of results) {
      const document = result.source === undefined ? '' : `,${source}:${quote(result.source)}`;
      members += `${members && ','}{${id}:${quote(result.id)},${frequency}:"${result.frequency}"${document}}`;
    }
    return `{${size}:"${results.length}",${list}:[${members}],${storeTime}:"`;
  };
  const start = writtenOnce(writeResults);
  const end = (storeMs: number, totalMs: number): string =>
    [storeMs, `",${totalTime}:"`, totalMs, '"}'].join('');
  const atOnce = end(0, 0);
  return (results, storeMs, totalMs) => start(results) + (totalMs === 0 ? atOnce : end(storeMs, totalMs));
}

function describe(settings: Settings): Schema {
  const result = object(
    { [settings.resultIdKey]: TEXT, [settings.frequencyKey]: TEXT },
    { [settings.sourceKey]: SOURCE },
  );
  const reply = object({
    [settings.sizeKey]: TEXT,
    [settings.resultsKey]: listOf(result),
    [settings.storageTimeKey]: TEXT,
    [settings.responseTimeKey]: TEXT,
  });
  const size = {
    ...TEXT,
    description: `How many results: ${settings.defaultResults} unless it is a positive number.`,
  };
  return {
    summary: 'The items most often in a basket with this one',
    description:
      'Every other query parameter is a filter: the related item must have had that property value.',
    params: ID_IN_PATH,
    querystring: { type: 'object', properties: { [settings.sizeParameter]: size } },
    response: replies({
      [settings.notFoundStatus]: { ...reply, description: 'Nothing is related.' },
      [settings.foundStatus]: { ...reply, description: 'The related items.' },
    }),
  };
}
