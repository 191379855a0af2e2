// The export of all rules. It reads the baskets as their own export does, so it is the same on every store.

import type { FastifyReply } from 'fastify';
import { objectOf, TEXT } from '../../api/json-schema.ts';
import { BasketList } from '../../rules/basket-list.ts';
import { RULE_COUNT_HEADER, RULE_OPTIONS, type RuleOptions } from '../../rules/options.ts';
import { Pacer } from '../../rules/pacer.ts';
import { RuleTable } from '../../rules/rule-table.ts';
import { type RuleText, writeRules } from '../../rules/write.ts';
import { ServiceError } from '../../shop/errors.ts';
import { memoryBudget } from '../../store/opensearch/mirror/memory.ts';
import type { App, Context } from '../context.ts';
import { NDJSON_TYPE, sendPieces } from '../send.ts';

/** Each holds its own copy of the order lines. */
const MAX_EXPORTS = 2;

const RULES: object = {
  description: `One rule a line. The header ${RULE_COUNT_HEADER} says how many there are.`,
  content: { [NDJSON_TYPE]: { schema: TEXT }, 'text/csv': { schema: TEXT } },
};

export function addRules(app: App, { store, logs }: Context): void {
  let exports = 0;

  app.get('/v1/rules', {
    config: { access: 'admin' },
    schema: {
      summary: 'Export every rule A → B, with its support, confidence and lift',
      querystring: objectOf(RULE_OPTIONS),
      response: { 200: RULES },
    },
    exposeHeadRoute: false,
    async handler({ query, headers }, reply) {
      if (exports === MAX_EXPORTS)
        throw new ServiceError(
          'queue_full',
          `${MAX_EXPORTS} exports of rules are running. Wait for one to end.`,
        );
      exports++;
      const clientLeft = new AbortController();
      reply.raw.once('close', () => {
        exports--;
        clientLeft.abort();
      });
      const format = query.format ?? (headers.accept?.startsWith('text/csv') ? 'csv' : 'ndjson');
      try {
        return await sendRules(reply, { ...query, format }, new Pacer(clientLeft.signal));
      } catch (error) {
        if (error !== clientLeft.signal.reason) throw error;
      }
    },
  });

  async function sendRules(reply: FastifyReply, options: RuleOptions, pacer: Pacer): Promise<void> {
    const catalogue = await store.catalogue();
    const table = await RuleTable.of(await readBaskets(pacer), options, pacer);
    reply.header(RULE_COUNT_HEADER, await table.count());
    const isCsv = options.format === 'csv';
    if (isCsv) reply.header('content-disposition', 'attachment; filename="rules.csv"');
    const pieces = textsOf(writeRules(table, options.format, (id) => catalogue.get(id)?.name));
    return sendPieces(reply, isCsv ? 'text/csv; charset=utf-8' : NDJSON_TYPE, pieces, logs.indexing);
  }

  async function readBaskets(pacer: Pacer): Promise<BasketList> {
    const budget = memoryBudget({ mirrorMaxMb: undefined }) / MAX_EXPORTS;
    const baskets = new BasketList();
    for await (const basket of store.baskets()) {
      if (pacer.isDue) await pacer.pause();
      baskets.add(basket);
      if (baskets.byteSize <= budget) continue;
      throw new ServiceError(
        'too_many_lines',
        `The order lines need more than the ${Math.round(budget / 2 ** 20)} MB that an export of rules may take here. ` +
          'Run "relateit export", and then "relateit rules" on its file, on a machine with more memory.',
      );
    }
    return baskets;
  }
}

async function* textsOf(pieces: AsyncIterable<RuleText>): AsyncIterable<string> {
  for await (const { text } of pieces) yield text;
}
