import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { rootCertificates } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { configuredAddresses, readTlsFiles } from '../../sidecar/cluster/connection-settings.ts';
import { SettingsError } from '../../sidecar/settings/errors.ts';
import { DEFAULTS, type Settings } from '../../sidecar/settings/table.ts';

const read = (hosts: string, more: Partial<Settings> = {}) =>
  configuredAddresses({ ...DEFAULTS, hosts: hosts.split(',').filter(Boolean), ...more });

test.each([
  ['node', 'http://node:9200'],
  ['NODE:9201/', 'http://node:9201'],
  ['https://node', 'https://node:9200'],
  ['https://node:443', 'https://node'],
  ['http://node:80/a/b//', 'http://node/a/b'],
  ['[::1]', 'http://[::1]:9200'],
  ['https://[::1]:1/search', 'https://[::1]:1/search'],
  ['https://me:1234@node', 'https://node:9200'],
])('%s is %s', (text, url) => {
  expect(read(text).map((address) => address.url)).toEqual([url]);
});

test('the default port is a setting, and a host given twice counts once', () => {
  expect(read('a,http://a:9201/', { defaultPort: 9201 })).toEqual([{ url: 'http://a:9201' }]);
});

test("a host's own credentials win over the settings", () => {
  const addresses = read('a,me:p%40ss@b', { username: 'shop', password: 'pä:ss' });
  const decoded = addresses.map((each) =>
    Buffer.from(each.authorization?.slice(6) ?? '', 'base64').toString(),
  );
  expect(decoded).toEqual(['shop:pä:ss', 'me:p@ss']);
});

test.each(['', 'ftp://node', 'http://', 'node:port', 'node:0', 'node:70000', '::1', 'node?x=1', 'node/#a'])(
  'the hosts "%s" stop the start',
  (hosts) => {
    expect(() => read(hosts)).toThrow(SettingsError);
    expect(() => read(hosts)).toThrow('related-item.elastic.search.http.hosts');
  },
);

test.each([
  'ftp://me:s3cret@node',
  'https://me:s3cret,x@node',
  'https://me:12,s3cret@node',
  'https://me:12/s3cret@node',
  'https://me:12#s3cret@node',
  'https://me:s3cret%@node',
])('%s is refused without its password', (hosts) => {
  expect(() => read(hosts)).toThrow(/hosts: Entry \d is not a host/);
  expect(() => read(hosts)).not.toThrow('s3cret');
});

test('a password needs a user, whose name has no colon', () => {
  expect(() => read('a', { password: 's3cret' })).toThrow(/password is set, but .*username is not/);
  expect(() => read('a', { username: 'me:s3cret' })).toThrow(/username can't hold a colon\.$/);
});

test('the file of authorities is read whole, or stops the start', () => {
  const folder = mkdtempSync(join(tmpdir(), 'relateit-ca-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'ca.pem');
  const authorities = () => readTlsFiles({ ...DEFAULTS, caFile: file }, read('https://a')).ca;
  expect(authorities).toThrow(/ca\.file can't be read: ENOENT/);

  const broken = '-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----';
  for (const content of ['', 'not a certificate', `${rootCertificates[0]}\n${broken}`]) {
    writeFileSync(file, content);
    expect(authorities).toThrow(/ca\.file must be a file of certificates/);
  }

  writeFileSync(file, `\ufeff# Ours\n${rootCertificates.slice(0, 2).join('\n')}`.replaceAll('\n', '\r\n'));
  expect(authorities()).toHaveLength(2);
  expect(() => readTlsFiles({ ...DEFAULTS, caFile: file }, read('a')).ca).toThrow(
    /ca\.file is set, but no host .* https/,
  );
});

test("a host of Amazon's is on port 443, takes no password, and is not Serverless", () => {
  const signing = { awsRegion: 'eu-west-1' };
  expect(read('https://a,https://b:9200', signing).map(({ url }) => url)).toEqual([
    'https://a',
    'https://b:9200',
  ]);
  expect(() => read('https://a', { ...signing, username: 'me' })).toThrow(/aws\.region signs requests/);
  expect(() => read('https://abc.eu-west-1.aoss.amazonaws.com', signing)).toThrow(/Serverless, which lacks/);
});
