import { Command } from 'commander';
import { keepTicksFast } from './fast-ticks.ts';

/** Each flag is a short form of one or two `-D` definitions. */
const SETTING_FLAGS: readonly [flag: string, help: string, definitions: (value: string) => string[]][] = [
  ['--port <port>', 'the port to listen on (default: 8080)', (port) => [`related-item.server.port=${port}`]],
  [
    '--host <address>',
    'the address to listen on (default: 127.0.0.1)',
    (host) => [`related-item.server.host=${host}`],
  ],
  [
    '--data <folder>',
    'where the journal is kept (default: data)',
    (folder) => [`related-item.storage.data.dir=${folder}`],
  ],
  [
    '--config <file>',
    'a YAML settings file (default: related-items.yaml)',
    (file) => [`related-items.settings.file=${file}`],
  ],
  [
    '--opensearch <urls>',
    'keep baskets in this OpenSearch cluster; several URLs are separated by commas',
    (urls) => ['related-item.es.client.type=http', `related-item.elastic.search.http.hosts=${urls}`],
  ],
  ['-D <key=value>', 'any setting, such as -Drelated-item.document.indexing.enabled=true', (pair) => [pair]],
];

/**
 * Gives a command the flags of `serve`.
 * @param run gets them as `key=value` texts for `loadSettings`, in the order typed, so that the later wins
 */
export function withSettingFlags(command: Command, run: (definitions: string[]) => Promise<void>): Command {
  const definitions: string[] = [];
  for (const [flag, help, definitionsOf] of SETTING_FLAGS)
    command.option(flag, help, (value) => void definitions.push(...definitionsOf(value)));
  return command.action(() => run(definitions));
}

export function serveCommand(): Command {
  return withSettingFlags(new Command('serve').description('run the sidecar'), async (definitions) => {
    keepTicksFast();
    const { runSidecar } = await import('./sidecar-process.ts');
    await runSidecar(definitions);
  });
}
