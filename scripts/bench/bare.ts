// The baseline: Fastify doing the least that the two classic routes could. It checks no key and keeps no metric.
import Fastify from 'fastify';
import { INDEX_PATH, SEARCH_PATH } from '../../loadtest/workload.ts';

/** As long as a real reply, and serialised once. */
const REPLY = JSON.stringify({
  size: '4',
  results: ['22386', '21931', '22411', '20725'].map((id) => ({ id, frequency: '500' })),
  storage_response_time: '0',
  response_time: '0',
});

const app = Fastify();
app.get(`${SEARCH_PATH}/:id`, (_request, reply) => {
  reply.type('application/json; charset=utf-8').send(REPLY);
});
app.post(INDEX_PATH, (_request, reply) => {
  reply.code(202).send();
});
console.log(JSON.stringify({ url: await app.listen({ host: '127.0.0.1', port: 0, backlog: 4096 }) }));
