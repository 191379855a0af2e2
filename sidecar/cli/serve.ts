import { Command } from 'commander';
import { keepTicksFast } from './fast-ticks.ts';

export function serveCommand(): Command {
  // Each flag is a short form of a setting, so flags and -D arguments share one list and the later wins.
  const definitions: string[] = [];
  const define =
    (...keys: string[]) =>
    (value: string): void => {
      definitions.push(...keys.map((key) => (key.includes('=') ? key : `${key}=${value}`)));
    };
  return new Command('serve')
    .description('run the sidecar')
    .option('--port <port>', 'the port to listen on (default: 8080)', define('related-item.server.port'))
    .option(
      '--host <address>',
      'the address to listen on (default: 127.0.0.1)',
      define('related-item.server.host'),
    )
    .option(
      '--data <folder>',
      'where the journal is kept (default: data)',
      define('related-item.storage.data.dir'),
    )
    .option(
      '--config <file>',
      'a YAML settings file (default: related-items.yaml)',
      define('related-items.settings.file'),
    )
    .option(
      '--opensearch <urls>',
      'keep baskets in this OpenSearch cluster; several URLs are separated by commas',
      define('related-item.es.client.type=http', 'related-item.elastic.search.http.hosts'),
    )
    .option(
      '-D <key=value>',
      'any setting, such as -Drelated-item.document.indexing.enabled=true',
      (definition) => {
        definitions.push(definition);
      },
    )
    .action(async () => {
      keepTicksFast();
      const { runSidecar } = await import('./sidecar-process.ts');
      await runSidecar(definitions);
    });
}
