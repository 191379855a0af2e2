// Relateit's search route, with its parameters and its reply. It is the busiest route, so the reply is put together
// from pieces of text that are made once.

import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { ANY_OBJECT, listOf, objectOf, TEXT } from '../../api/json-schema.ts';
import { asStored } from '../../basket/limits.ts';
import { type Filter, MAX_RESULTS, type Query, type Result } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import type { App, Context } from '../context.ts';
import { idInPath, refuseMissingId } from '../path-id.ts';
import { checkFilterCount } from '../read-query.ts';
import { JSON_TYPE } from '../send.ts';
import { describeOnly } from '../validation.ts';

type Parameters = Readonly<Record<string, string | string[]>>;

const PATH = '/searching/frequentlyrelatedto';
/** Java's servlet containers add this to links for clients without cookies, and take it off again. */
const SESSION_ID = /;jsessionid=[^/]*$/i;
const NONE: readonly string[] = [];

export function addClassicSearching(app: App, { settings, recommender, searches, logReply }: Context): void {
  const write = replyWriter(settings);

  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<string> => {
    const query = queryOf(idInPath(request, SESSION_ID), request.query as Parameters, settings);
    const asked = performance.now();
    const { results } = await searches.run(() => recommender.related(query));
    const now = performance.now();
    const body = write(results, Math.round(now - asked), Math.round(now - request.arrivedAt));
    logReply?.(request, body);
    reply.code(results.length > 0 ? settings.foundStatus : settings.notFoundStatus).type(JSON_TYPE);
    return body;
  };

  const config = { access: 'read' } as const;
  app.get(PATH, { config }, refuseMissingId);
  app.get(`${PATH}/*`, { config, schema: schemaFor(settings), validatorCompiler: describeOnly, handler });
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
    } else if (key !== settings.idParameter) {
      const storedKey = asStored(key, 'maxKeyLength', settings);
      for (const value of values)
        filters.push({ key: storedKey, values: [asStored(value, 'maxValueLength', settings)] });
    }
  }
  checkFilterCount(filters, settings);
  return {
    items: [asStored(item, 'maxIdLength', settings)],
    rank: 'frequency',
    minFrequency: 1,
    size,
    filters,
    exclude: NONE,
    withoutPins: true,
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
    // Relateit's empty reply, and no other, starts with an id of "0".
    const start = results.length === 0 && id !== size && id !== list ? `${id}:"0",` : '';
    return `{${start}${size}:"${results.length}",${list}:[${members}],${storeTime}:"`;
  };
  return (results, storeMs, totalMs) => `${writeResults(results)}${storeMs}",${totalTime}:"${totalMs}"}`;
}

function schemaFor(settings: Settings): FastifySchema {
  const { resultIdKey, frequencyKey, sourceKey, sizeKey, resultsKey, storageTimeKey, responseTimeKey } =
    settings;
  const result = objectOf(
    { [resultIdKey]: TEXT, [frequencyKey]: TEXT, [sourceKey]: ANY_OBJECT },
    resultIdKey,
    frequencyKey,
  );
  const members = {
    [sizeKey]: TEXT,
    [resultsKey]: listOf(result),
    [storageTimeKey]: TEXT,
    [responseTimeKey]: TEXT,
  };
  const reply = (description: string, more: Record<string, object> = {}): object => ({
    ...objectOf({ ...more, ...members }, ...Object.keys(members)),
    description,
  });
  const size = {
    ...TEXT,
    description: `How many results: ${settings.defaultResults} unless it is a positive number.`,
  };
  return {
    summary: 'The items most often in a basket with this one',
    description: `Every other query parameter but "${settings.idParameter}" is a filter: the related item must have had that property value.`,
    querystring: { type: 'object', properties: { [settings.sizeParameter]: size } },
    response: {
      [settings.foundStatus]: reply('The related items.'),
      [settings.notFoundStatus]: reply(
        settings.foundStatus === settings.notFoundStatus
          ? 'The related items, if any.'
          : 'Nothing is related.',
        { [resultIdKey]: { const: '0' } },
      ),
    },
  };
}
