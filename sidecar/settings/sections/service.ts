import { count, flag, integer, name, oneOf, setting } from './setting.ts';

export const SERVICE_SETTINGS = {
  host: setting('server.host', name, '127.0.0.1', 'The address to listen on (`--host`).'),
  port: setting(
    'server.port',
    integer(0, 65_535),
    8080,
    'The port to listen on (`--port`); 0 takes a free one.',
  ),
  clientTimeoutMs: setting(
    'server.client.timeout.ms',
    integer(100),
    30_000,
    'How long a [slow client](../servers/security.md#slow-and-idle-clients) may take.',
  ),
  dataFolder: setting('storage.data.dir', name, 'data', 'The folder that holds the journal (`--data`).'),
  clientType: setting(
    'es.client.type',
    oneOf(['embedded', 'http', 'transport', 'node']),
    'embedded',
    'The store. `http` is OpenSearch; `transport` and `node` are read as `http`, and need `elastic.search.http.hosts`.',
  ),
  retentionDays: setting<number | undefined>(
    'storage.retention.days',
    count,
    undefined,
    'Baskets dated more than this many whole UTC days ago stop counting and are removed.',
  ),
  retentionTrustsClock: setting(
    'storage.retention.trust.clock',
    flag,
    false,
    'Remove old baskets at once, even after a jump of the clock or a long stop.',
  ),
};
