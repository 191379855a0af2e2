import { objectOf, TEXT } from '../../api/json-schema.ts';
import { RULE_COUNT_HEADER, RULE_OPTIONS } from '../../api/rules.ts';
import type { App, Context } from '../context.ts';
import { NDJSON_TYPE, sendPieces } from '../replies/send.ts';

const RULES: object = {
  description: `One rule a line. The header ${RULE_COUNT_HEADER} says how many there are.`,
  content: { [NDJSON_TYPE]: { schema: TEXT }, 'text/csv': { schema: TEXT } },
};

export function addRules(app: App, { shop, logs }: Context): void {
  app.get('/v1/rules', {
    config: { access: 'admin' },
    schema: {
      summary: 'Export every rule A → B, with its support, confidence and lift',
      querystring: objectOf(RULE_OPTIONS),
      response: { 200: RULES },
    },
    exposeHeadRoute: false,
    async handler({ query, headers }, reply) {
      const closed = new AbortController();
      reply.raw.once('close', () => closed.abort());
      const format = query.format ?? (headers.accept?.startsWith('text/csv') ? 'csv' : 'ndjson');
      try {
        const { count, texts } = await shop.rules.export({ ...query, format }, closed.signal);
        reply.header(RULE_COUNT_HEADER, count);
        if (format === 'csv') reply.header('content-disposition', 'attachment; filename="rules.csv"');
        await sendPieces(
          reply,
          format === 'csv' ? 'text/csv; charset=utf-8' : NDJSON_TYPE,
          texts,
          logs.indexing,
        );
      } catch (error) {
        if (error !== closed.signal.reason) throw error;
      }
    },
  });
}
