import { textReply } from '../../api/json-schema.ts';
import { RANKINGS, RANKS, withoutModel } from '../../query/rankings.ts';
import type { App, Context } from '../context.ts';
import { builtFiles, fileSender, PAGE_HEADERS } from '../static-file.ts';
import { addExplorerFacts } from './facts.ts';

/** The page holds no data, so it is open. It asks for a key when the API does. */
export function addExplorer(app: App, context: Context): void {
  const config = { access: 'open' } as const;
  const schema = { summary: 'The explorer page', response: { 200: textReply('text/html', 'The page.') } };
  app.get('/', { config, schema }, fileSender('explorer/index.html', PAGE_HEADERS));
  for (const file of builtFiles('explorer')) {
    if (file !== 'index.html')
      app.get(`/explorer/${file}`, { config }, fileSender(`explorer/${file}`, PAGE_HEADERS));
  }
  const rankings = RANKS.map((rank) => {
    const { label, meaning } = RANKINGS[rank];
    return { rank, label, meaning, withoutModel: withoutModel(rank) };
  });
  const sendRankings = fileSender('explorer/rankings.json', PAGE_HEADERS, JSON.stringify(rankings));
  app.get('/explorer/rankings.json', { config }, sendRankings);
  addExplorerFacts(app, context);
}
