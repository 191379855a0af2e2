import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CertificateAuthority, type KeyPair } from '../../../scripts/opensearch/certificates.ts';
import { ROLE_FILE } from '../../../scripts/opensearch/security.ts';
import { checkCluster } from '../../../sidecar/doctor/checks.ts';
import { DEFAULTS } from '../../../sidecar/settings/table.ts';
import { eventually, open } from '../../cluster/open.ts';
import { openPlace, openService, withMirror } from '../../support/backend.ts';
import { deleteItem, put } from '../../support/baskets.ts';
import { mergeProduct, productsOf } from '../../support/product-changes.ts';
import { post, runCli, scratchFolder } from '../../support/sidecar.ts';
import { useDistribution } from './distribution.ts';

const node = useDistribution('opensearch-security');

node.describeSuites();

/** Adds a user whose role is the shipped one, less those privileges. */
async function userWithout(...privileges: string[]) {
  const name = `user-${randomUUID()}`;
  const role = JSON.parse(readFileSync(ROLE_FILE, 'utf8'), (_, value) =>
    Array.isArray(value) ? value.filter((each) => !privileges.includes(each)) : value,
  );
  await node.cluster.addUser(name, role);
  return name;
}

function fileOf(content: string | Buffer) {
  const file = join(scratchFolder(), 'file.pem');
  writeFileSync(file, content);
  return file;
}

describe('the role', () => {
  test("gives nothing on another program's indices", async () => {
    await node.admin('PUT', '/customers/_doc/1', { name: 'Ann' });
    const { client } = open({ ...node.cluster.access(), requestTimeoutMs: 60_000, connectTimeoutMs: 60_000 });
    await expect(client.get({ index: 'customers', id: '1' })).rejects.toMatchObject({ statusCode: 403 });
    await expect(client.indices.delete({ index: 'customers' })).rejects.toMatchObject({ statusCode: 403 });
  });

  test('without the privilege for statistics the mirror is off and says why, and searches work', async () => {
    const backend = node.backend('baskets', await userWithout('indices:monitor/stats'));
    const { url, get, search, place } = await openService(backend, { mirrorMaxMb: undefined });
    expect((await post(url, { items: ['tent', 'stove'] })).status).toBe(202);
    await eventually(async () => {
      await backend.refresh(place.settings);
      expect((await get('/v1/stats')).body.mirror).toMatchObject({
        state: 'off',
        reason: expect.stringContaining('indices:monitor/stats'),
      });
      expect((await search('tent')).body.results).toMatchObject([{ id: 'stove', frequency: '1' }]);
    }, 60_000);
  });

  test("that can't read the nodes' clocks still ships, and the doctor warns of it", async () => {
    const place = await openPlace(node.backend('baskets', await userWithout('cluster:monitor/nodes/stats')));
    await place.write(put({ items: ['tent'] }));
    expect((await place.store.count()).baskets).toBe(1);
    expect(await findingsOf(place.settings)).toEqual([
      expect.stringMatching(/^warning: The cluster does not tell its time/),
    ]);
  });

  test('follows products without the privilege for statistics', async () => {
    const place = await openPlace(node.backend('baskets', await userWithout('indices:monitor/stats')));
    await place.write(mergeProduct('tent', { price: 1 }), mergeProduct('stove', { price: 2 }));
    await place.write(mergeProduct('tent', { hidden: true }), deleteItem('stove'));
    expect(await productsOf(place)).toEqual([{ id: 'tent', price: 1, hidden: true }]);
  });

  test('that does not cover the products still ships and searches baskets, and products wait', async () => {
    const backend = node.backend('baskets', 'narrow');
    const role = JSON.parse(readFileSync(ROLE_FILE, 'utf8'));
    role.index_permissions[0].index_patterns = ['relatedbaskets*'];
    await node.cluster.addUser('narrow', role);
    const { index, search, place } = await openService(backend);
    await index({ items: ['tent', 'stove', 'fee'] });
    await place.write(deleteItem('fee'));
    expect((await search('tent')).body.results).toMatchObject([{ id: 'stove' }]);
    expect([await place.store.whyNotReady(), place.store.status().shippingProblem]).toEqual([
      undefined,
      undefined,
    ]);
    const findings = await findingsOf(place.settings);
    expect(findings).toContainEqual(
      expect.stringMatching(/lacks read on relatedproducts.*products can't be used/),
    );
    expect(findings.filter((line) => line.startsWith('fault'))).toEqual([]);

    await place.store.write([mergeProduct('stove', { hidden: true }), put({ items: ['tent', 'pegs'] })]);
    await eventually(async () => {
      expect(place.store.status()).toMatchObject({
        pending: 1,
        shippingProblem: expect.stringMatching(/products.*no permissions/),
      });
    }, 60_000);
    await node.cluster.addUser('narrow', JSON.parse(readFileSync(ROLE_FILE, 'utf8')));
    await place.settle();
    expect((await search('tent')).body.results).toMatchObject([{ id: 'pegs' }]);
  });

  test('lets the mirror follow an alias', async () => {
    const { index, search, place } = await openService(withMirror(node.backend('items')));
    await index({ items: ['tent', 'stove'] });
    const indexAlias = `${place.settings.indexPrefix}.alias`;
    await node.admin('PUT', `/${place.settings.indexPrefix}-*/_alias/${indexAlias}`);
    expect(await findingsOf({ ...place.settings, indexAlias })).toEqual([]);
    expect((await search('tent')).body.results).toMatchObject([{ id: 'stove' }]);
    await place.restart({ indexAlias });
    expect(place.store.status().mirror).toMatchObject({ state: 'following' });
  });
});

async function findingsOf(settings) {
  const findings = [];
  for await (const result of checkCluster(settings)) findings.push(...result.findings);
  return findings.map(({ severity, problem }) => `${severity}: ${problem}`);
}

describe('relateit doctor', () => {
  /** Any change to an index, a template or a script raises the state's version, and any write a sequence number. */
  const snapshot = async () => ({
    state: await node.admin('GET', '/_cluster/state/version'),
    writes: await node.admin('GET', '/related*/_stats?level=shards&filter_path=**.max_seq_no'),
  });
  const doctor = ({ hosts, caFile, username, password }, ...more) => {
    const definitions = Object.entries({
      'ca.file': caFile,
      username,
      password,
      'request.timeout.ms': 60_000,
      'connect.timeout.ms': 60_000,
    });
    const flags = definitions.map(([key, value]) => `-Drelated-item.elastic.search.http.${key}=${value}`);
    return runCli(['doctor', '--opensearch', hosts[0], ...flags, ...more]);
  };

  test('finds nothing wrong with the shipped role on an empty cluster, and leaves it empty', async () => {
    const before = await snapshot();
    const { code, stdout } = await doctor(
      node.cluster.access(),
      '-Drelated-item.document.indexing.enabled=true',
    );
    expect(stdout.trimEnd().split('\n')).toEqual(
      [
        'hosts: 1 of 1 up',
        'version: OpenSearch 2.19.6',
        'privileges',
        'mappings',
        'templates',
        'shard room',
        'clock',
      ].map((check) => `ok       ${check}`),
    );
    expect(code).toBe(0);
    expect(await snapshot()).toEqual(before);
  });

  test('changes nothing in the indices of a shop', async () => {
    const { index, place } = await openService(node.backend('baskets'), { documentsEnabled: true });
    await index({ items: [{ id: 'tent', colour: 'red' }, 'stove'] });
    await place.store.close();
    const before = await snapshot();
    expect(await findingsOf(place.settings)).toEqual([]);
    expect(await snapshot()).toEqual(before);
    await place.restart();
  });

  test('names each privilege that is missing', async () => {
    const username = await userWithout(
      'create_index',
      'write',
      'indices:admin/delete',
      'indices:monitor/stats',
      'cluster:admin/script/put',
      'indices:data/read/scroll*',
      'indices:admin/index_template/put',
    );
    const settings = {
      ...DEFAULTS,
      ...(await node.backend('items', username).isolate()),
      documentsEnabled: true,
      mirrorMaxMb: undefined,
    };
    const named = (await findingsOf(settings)).map((line) => line.replace(/ The user lacks| on .*/g, ''));
    expect(named.sort()).toEqual([
      'fault: cluster:admin/script/put',
      'fault: create_index',
      'fault: indices:admin/delete',
      'fault: indices:data/read/scroll',
      'fault: write',
      'warning: indices:admin/index_template/put',
      'warning: indices:monitor/stats',
    ]);
  });

  test('prints an unfit index, an unfit template and a full cluster with their cures, and fails', async () => {
    const mappings = { properties: { id: { type: 'text' } } };
    const limit = (value) =>
      node.admin('PUT', '/_cluster/settings', { transient: { 'cluster.max_shards_per_node': value } });
    await node.admin('PUT', '/relatedunfit-2024-01-01', { mappings });
    await node.admin('PUT', '/_index_template/unfit', {
      index_patterns: ['relatedunfit-*'],
      template: { mappings },
    });
    await limit(1);
    onTestFinished(() => limit(null));
    const { code, stdout } = await doctor(
      node.cluster.access(),
      '-Drelated-item.storage.index.name.prefix=relatedunfit',
    );
    expect(stdout).toMatch(/FAULT +mappings\n +fault: .*relatedunfit-2024-01-01.*\n +cure: \w/);
    expect(stdout).toMatch(/FAULT +templates\n +fault: .*\n +cure: .*template unfit/);
    expect(stdout).toMatch(/FAULT +shard room\n +fault: .*\n +cure: .*max_shards_per_node/);
    expect(code).toBe(1);
  });

  test('reports a wrong password as a fault of the host', async () => {
    const settings = { ...DEFAULTS, ...(await node.backend('items').isolate()), password: 'wr0ng' };
    expect(await findingsOf(settings)).toEqual([expect.stringMatching(/^fault: .*401: check .*password/)]);
  });
});

describe('a client certificate', () => {
  let own: KeyPair;
  beforeAll(() => {
    own = node.cluster.security.authority.issue('relateit');
  });
  const openWith = (clientCertFile, clientKeyFile = '', more = {}) => {
    const { hosts, caFile } = node.cluster.access();
    return open({
      hosts,
      caFile,
      clientCertFile,
      clientKeyFile,
      requestTimeoutMs: 60_000,
      connectTimeoutMs: 60_000,
      ...more,
    });
  };
  const userOf = async ({ client }) =>
    (await client.transport.request({ method: 'GET', path: '/_plugins/_security/authinfo' })).body.user_name;
  const text = (file) => readFileSync(file, 'utf8');
  const convertKey = (...args) => fileOf(execFileSync('openssl', ['pkey', '-in', own.keyFile, ...args]));

  test('logs in with no password, and ships and searches under the role', async () => {
    expect(await userOf(openWith(own.certificateFile, own.keyFile))).toBe('relateit');
    const { index, search } = await openService(node.backend('items'), {
      username: '',
      password: '',
      clientCertFile: own.certificateFile,
      clientKeyFile: own.keyFile,
    });
    await index({ items: ['tent', 'stove'] });
    expect((await search('tent')).body.results).toMatchObject([{ id: 'stove' }]);
  });

  test('may share a file with its key and its issuer, in any order and as Windows saves it', async () => {
    const all = [node.cluster.access().caFile, own.keyFile, own.certificateFile].map(text).join('');
    const saved = Buffer.from(`\ufeff${all.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await userOf(openWith(fileOf(saved)))).toBe('relateit');
  });

  test.each([[[]], [['-traditional']]])(
    'may have an encrypted key %j, which needs its passphrase',
    async (form) => {
      const key = convertKey('-aes256', '-passout', 'pass:s3cret', ...form);
      expect(await userOf(openWith(own.certificateFile, key, { clientKeyPassphrase: 's3cret' }))).toBe(
        'relateit',
      );
      for (const clientKeyPassphrase of ['', 'wr0ng'])
        expect(() => openWith(own.certificateFile, key, { clientKeyPassphrase })).toThrow(
          /is encrypted, and .*client\.key\.passphrase does not open it/,
        );
    },
  );

  test('stops the start when its key is missing or is that of another', () => {
    const another = node.cluster.security.admin.keyFile;
    expect(() => openWith(own.certificateFile)).toThrow(/holds no private key.*client\.key\.file/);
    expect(() => openWith(own.certificateFile, another)).toThrow('belongs to no certificate');
    expect(() => openWith('', own.keyFile)).toThrow(
      /client\.key\.file is set, but .*client\.cert\.file is not/,
    );
  });

  test('of another authority is refused, and the host says what to check', async () => {
    const { certificateFile, keyFile } = new CertificateAuthority(scratchFolder()).issue('relateit');
    const cluster = openWith(certificateFile, keyFile);
    await expect(cluster.client.info()).rejects.toThrow(/client certificate that it trusts/);
  });
});
