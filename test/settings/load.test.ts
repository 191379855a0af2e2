import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withSettingsList } from '../../scripts/settings-list.ts';
import { SettingsError } from '../../sidecar/settings/errors.ts';
import { FILE_KEY, loadSettings } from '../../sidecar/settings/load.ts';
import { scratchFolder } from '../support/sidecar.ts';

const file = join(scratchFolder(), 'settings.yaml');

function load(yaml, environment = {}, definitions = []) {
  writeFileSync(file, yaml);
  return loadSettings(
    [`${FILE_KEY}=${file}`, ...definitions.map((definition) => `related-item.${definition}`)],
    environment,
  );
}

const YAML = `# Größen
related-item:
  searching:
    default.number.of.results: 7
    key.for.frequency.results: "café"
  elastic.search.http:
    password: 007
    hosts: [http://a:9200, http://b:9200]
related-item.indexing.log.level: DEBUG
`;
const READ = {
  defaultResults: 7,
  resultsKey: 'café',
  password: '007',
  hosts: ['http://a:9200', 'http://b:9200'],
  indexingLogLevel: 'debug',
};

describe('settings', () => {
  it.each([
    ['UTF-8', Buffer.from(YAML)],
    ['UTF-8 with a mark and Windows line ends', Buffer.from(`\ufeff${YAML.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${YAML}`, 'utf16le')],
    ['UTF-16, big-endian, unmarked', Buffer.from(YAML, 'utf16le').swap16()],
    ['a code page in a comment', Buffer.concat([Buffer.from('# \xe9\n', 'latin1'), Buffer.from(YAML)])],
    ['no-break spaces', YAML.replace(/^ +/gm, (spaces) => '\xa0'.repeat(spaces.length))],
    ['document markers', `---\n${YAML}---\n`],
  ])('are read, nested and dotted, from a file in %s', (_form, bytes) => {
    expect(load(bytes)).toMatchObject({ settings: READ, warnings: [] });
  });

  it('come from the file, then the environment, then the command line', () => {
    const yaml =
      'related-item: { server.port: 1, indexing.batch.size: 1, related.item.id.length: 1, storage.retention.days: ~ }';
    const environment = { RELATED_ITEM_INDEXING_BATCH_SIZE: '2', RELATED_ITEM_SERVER_PORT: '2' };
    expect(load(yaml, environment, ['server.port=3']).settings).toMatchObject({
      maxIdLength: 1,
      batchSize: 2,
      port: 3,
      retentionDays: undefined,
      maxItems: 2000,
    });
  });

  it('warn of an unknown key with the nearest known one, and give one notice for the retired', () => {
    const { warnings, notices } = load(
      'related-item: { indexing.bach.size: 1, wait.strategy: yield }',
      { RELATED_ITEM_STORAGE_LAYOT: 'x' },
      ['document.type.name=x'],
    );
    expect(warnings).toEqual([
      expect.stringMatching(/bach.size.*mean related-item.indexing.batch.size\?/),
      expect.stringMatching(/mean RELATED_ITEM_STORAGE_LAYOUT\?/),
    ]);
    expect(notices).toEqual([
      expect.stringContaining('related-item.wait.strategy, related-item.document.type.name'),
    ]);
  });

  it("pass over Java's own arguments in one notice, which leaves out their values", () => {
    const { warnings, notices } = loadSettings(
      [
        'Log4jContextSelector=org.apache.logging.log4j.core.async.AsyncLoggerContextSelector',
        'AsyncLogger.WaitStrategy=Block',
        'javax.net.ssl.keyStorePassword=secret',
        'com.sun.management.jmxremote',
      ],
      {},
    );
    expect([warnings, notices]).toEqual([
      [],
      [
        'These arguments for Java have no effect here: Log4jContextSelector, AsyncLogger.WaitStrategy, ' +
          'javax.net.ssl.keyStorePassword, com.sun.management.jmxremote',
      ],
    ]);
  });

  it.each([
    ['server.port', 'Did you mean related-item.server.port?'],
    ['indexing.bach.size', 'Did you mean related-item.indexing.batch.size?'],
    ['http.async.indexing.request.timeout', 'Did you mean related-item.http.async.indexing.request.timeout?'],
    ['es.client.type', 'Did you mean related-item.es.client.type?'],
    ['relatd-item.server.port', 'Did you mean related-item.server.port?'],
    ['related-product.wait.strategy', 'Did you mean related-item.wait.strategy?'],
    ['newrelic.environment', 'Every setting starts with "related-item.".'],
  ])('hint at a known key only where -D%s is like one', (key, hint) => {
    expect(loadSettings([`${key}=1`], {}).warnings).toEqual([expect.stringContaining(hint)]);
  });

  it.each([
    'security.write.key',
    'security.read.key',
    'security.tls.cert.file',
    'security.tls.key.file',
    'elastic.search.http.username',
    'elastic.search.http.password',
    'elastic.search.http.ca.file',
  ])('stop the start when an empty value would cancel %s', (key) => {
    const yaml = `related-item.${key}: s3cret`;
    const variable = `RELATED_ITEM_${key.toUpperCase().replaceAll('.', '_')}`;
    expect(() => load(yaml, { [variable]: '' })).toThrow(
      new RegExp(
        `^${variable} is empty in the environment, which cancels the value in \\S*settings.yaml(?!.*s3cret)`,
      ),
    );
    expect(() => load(yaml, {}, [`${key}= `])).toThrow('is empty in the command line');
    expect(() => load('', { [variable]: 's3cret' }, [`${key}=`])).toThrow('the value in the environment');
  });

  it('allow an empty key that cancels nothing, or that is overridden in turn', () => {
    const empty = { RELATED_ITEM_SECURITY_WRITE_KEY: '' };
    expect(load('', empty)).toMatchObject({ settings: { writeKey: '' }, warnings: [] });
    expect(load('related-item.security.write.key: a', empty, ['security.write.key=b'])).toMatchObject({
      settings: { writeKey: 'b' },
      warnings: [],
    });
  });

  it('warn when an empty value restores any other default', () => {
    expect(load('related-item.storage.data.dir: kept', { RELATED_ITEM_STORAGE_DATA_DIR: '' })).toMatchObject({
      settings: { dataFolder: 'data' },
      warnings: [expect.stringMatching(/^RELATED_ITEM_STORAGE_DATA_DIR is empty .* The default applies/)],
    });
  });

  it.each([
    ['', [], 'embedded'],
    ['', ['es.client.type=HTTP'], 'http'],
    ['', ['elastic.search.http.hosts=a'], 'http'],
    [
      '',
      ['es.client.type=transport', 'elastic.search.transport.hosts=a', 'elastic.search.http.hosts=a'],
      'http',
    ],
    ['related-item.elastic.search.http.hosts: a', ['es.client.type=embedded'], 'embedded'],
    ['related-item.es.client.type: embedded', ['elastic.search.http.hosts=a'], 'http'],
  ])('choose the store from "%s" and %j', (yaml, definitions, store) => {
    expect(load(yaml, {}, definitions).settings.clientType).toBe(store);
  });

  it.each([
    [
      'related-item.indexing.batch.size: 1.5',
      /related-item.indexing.batch.size in .*settings.yaml must be a whole number from 1, not "1.5"/,
    ],
    ['related-item.document.indexing.enabled: maybe', /document.indexing.enabled .* true or false/],
    ['related-item.storage.location.mapper: week', /one of day, hour, min, month, year/],
    ['related-item.security.cors.origins: shop.example', /cors.origins .* https:/],
    ['related-item.security.write.key: se cret', /write.key .* without spaces\.$/],
    [
      'related-item.elastic.search.transport.hosts: a:9300',
      /transport.hosts .* Set related-item.elastic.search.http.hosts/,
    ],
    ['related-item.es.client.type: node', /Set related-item.elastic.search.http.hosts/],
    ['related-item.searching.key.for.frequency.result.id: frequency', /must differ/],
    ['related-item.security.tls.cert.file: a.pem', /needs both/],
    ['related-item: { server.port: 1, server: { port: 2 } }', /server.port has two values/],
    ['a: 1\n\tb: secret', /can't be read at line \d: (?!.*secret)/s],
    ['related-item.server.port=1', /lines like "key: value"/],
    [Buffer.from(YAML, 'latin1'), /frequency.results .* Save the file as UTF-8/],
    ['a: &a { b: *a }', /settings.yaml/],
  ])('stop the start on bad file %#, naming the cause', (yaml, message) => {
    expect(() => load(yaml)).toThrow(message);
  });

  it('name a settings file that is missing', () => {
    expect(() => loadSettings([`${FILE_KEY}=absent.yaml`], {})).toThrow(/absent.yaml can't be read/);
  });

  it('are read or refused plainly, however the file is mangled', () => {
    const edit = fc.tuple(
      fc.nat(YAML.length),
      fc.nat(4),
      fc.constantFrom(...'\n\t :-[]{}&*!|>"#?%\0', '<<: ', '__proto__'),
    );
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
        try {
          expect(
            load(edits.reduce((so, [at, cut, insert]) => so.slice(0, at) + insert + so.slice(at + cut), YAML))
              .settings.port,
          ).toBe(8080);
        } catch (error) {
          if (!(error instanceof SettingsError)) throw error;
        }
      }),
      { seed: 5, numRuns: 500 },
    );
  });

  it('are listed in the manual as the table has them (npm run docs writes the list)', () => {
    const page = readFileSync('docs/reference/settings.md', 'utf8');
    expect(page).toBe(withSettingsList(page));
  });
});
