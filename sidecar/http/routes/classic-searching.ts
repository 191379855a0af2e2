// Relateit's search route, with its parameters and its reply.
import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify';
import { ANY_OBJECT, listOf, objectOf, TEXT } from '../../api/json-schema.ts';
import { asStored } from '../../basket/limits.ts';
import { type Filter, MAX_RESULTS, type Query, type Result } from '../../query/query.ts';
import type { Settings } from '../../settings/table.ts';
import type { App, Context } from '../context.ts';
import { JSON_TYPE } from '../replies/send.ts';
import type { CachedReply } from '../reply-cache.ts';
import { idInPath, refuseMissingId } from '../requests/path-id.ts';
import { checkFilterCount } from '../requests/read-query.ts';
import { describeOnly } from '../requests/validation.ts';

type Parameters = Readonly<Record<string, string | string[]>>;

const PATH = '/searching/frequentlyrelatedto';
/** Java's servlet containers add this to links for clients without cookies, and take it off again. */
const SESSION_ID = /;jsessionid=[^/]*$/i;
const NONE: readonly string[] = [];

export function addClassicSearching(
  app: App,
  { settings, recommender, replies, searches, logReply }: Context,
): void {
  const writeStart = replyStartWriter(settings);
  const [storeTime, totalTime] = [settings.storageTimeKey, settings.responseTimeKey].map((key) =>
    JSON.stringify(key),
  );

  const search = async (request: FastifyRequest): Promise<CachedReply> => {
    const query = queryOf(idInPath(request, SESSION_ID), request.query as Parameters, settings);
    const answer = await searches.run(() => recommender.related(query));
    return replies.keep(request.url, answer, writeStart(answer.results));
  };

  const handler = async (request: FastifyRequest, reply: FastifyReply): Promise<string> => {
    const asked = performance.now();
    const { text, hasResults } = replies.get(request.url) ?? (await search(request));
    const now = performance.now();
    const [storeMs, totalMs] = [Math.round(now - asked), Math.round(now - request.arrivedAt)];
    const body = `${text},${storeTime}:"${storeMs}",${totalTime}:"${totalMs}"}`;
    logReply?.(request, body);
    reply.code(hasResults ? settings.foundStatus : settings.notFoundStatus).type(JSON_TYPE);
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

/** Relateit's reply up to its two times. Every value is a string, and every key can be renamed. */
function replyStartWriter(settings: Settings): (results: readonly Result[]) => string {
  const quote = JSON.stringify;
  const { resultIdKey, frequencyKey, sourceKey, sizeKey, resultsKey } = settings;
  const [id, frequency, source, size, list] = [resultIdKey, frequencyKey, sourceKey, sizeKey, resultsKey].map(
    (key) => quote(key),
  );
  return (results) => {
    const members = results.map((result) => {
      const document = result.source === undefined ? '' : `,${source}:${quote(result.source)}`;
      return `{${id}:${quote(result.id)},${frequency}:"${result.frequency}"${document}}`;
    });
    // Relateit's empty reply, and no other, starts with an id of "0".
    const start = results.length === 0 && id !== size && id !== list ? `${id}:"0",` : '';
    return `{${start}${size}:"${results.length}",${list}:[${members.join(',')}]`;
  };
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
