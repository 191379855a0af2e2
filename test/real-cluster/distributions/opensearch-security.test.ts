import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { CertificateAuthority, type KeyPair } from '../../../scripts/opensearch/certificates.ts';
import { ROLE_FILE } from '../../../scripts/opensearch/security.ts';
import { eventually, open } from '../../cluster/open.ts';
import { openService, withMirror } from '../../support/backend.ts';
import { scratchFolder } from '../../support/sidecar.ts';
import { useDistribution } from './distribution.ts';

const node = useDistribution('opensearch-security');

node.describeSuites(['items', 'baskets'], ['items mirror store', 'baskets direct routes']);

/** Adds a user whose role is the shipped one, less one privilege. */
async function userWithout(privilege: string) {
  const role = JSON.parse(readFileSync(ROLE_FILE, 'utf8'));
  const lists = [role.cluster_permissions, role.index_permissions[0].allowed_actions];
  const list = lists.find((each) => each.includes(privilege));
  list.splice(list.indexOf(privilege), 1);
  const name = `without-${privilege.replace(/\W/g, '-')}`;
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
    const { client } = open({ ...node.cluster.access(), requestTimeoutMs: 60_000 });
    await expect(client.get({ index: 'customers', id: '1' })).rejects.toMatchObject({ statusCode: 403 });
    await expect(client.indices.delete({ index: 'customers' })).rejects.toMatchObject({ statusCode: 403 });
  });

  test('without the privilege for statistics the mirror is off and says why, and searches work', async () => {
    const backend = node.backend('baskets', await userWithout('indices:monitor/stats'));
    const { index, search, place } = await openService(backend);
    await index({ items: ['tent', 'stove'] });
    const mirrored = await openService({ ...withMirror({ ...backend, isolate: () => place.settings }), discard() {} }, { dataFolder: scratchFolder() });
    await eventually(async () =>
      expect((await mirrored.get('/v1/stats')).body.mirror).toMatchObject({
        state: 'off',
        reason: expect.stringContaining('indices:monitor/stats'),
      }),
    );
    const { body } = await mirrored.search('tent');
    expect(body.results).toMatchObject([{ id: 'stove', frequency: '1' }]);
    expect((await search('tent')).body.results).toEqual(body.results);
  });
});

describe('a client certificate', () => {
  let own: KeyPair;
  beforeAll(() => {
    own = node.cluster.security.authority.issue('relateit');
  });
  const openWith = (clientCertFile, clientKeyFile = '', more = {}) => {
    const { hosts, caFile } = node.cluster.access();
    return open({ hosts, caFile, clientCertFile, clientKeyFile, requestTimeoutMs: 60_000, ...more });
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

  test.each([[[]], [['-traditional']]])('may have an encrypted key %j, which needs its passphrase', async (form) => {
    const key = convertKey('-aes256', '-passout', 'pass:s3cret', ...form);
    expect(await userOf(openWith(own.certificateFile, key, { clientKeyPassphrase: 's3cret' }))).toBe('relateit');
    for (const clientKeyPassphrase of ['', 'wr0ng'])
      expect(() => openWith(own.certificateFile, key, { clientKeyPassphrase })).toThrow(
        /is encrypted, and .*client\.key\.passphrase does not open it/,
      );
  });

  test('stops the start when its key is missing or is that of another', () => {
    const another = node.cluster.security.admin.keyFile;
    expect(() => openWith(own.certificateFile)).toThrow(/holds no private key.*client\.key\.file/);
    expect(() => openWith(own.certificateFile, another)).toThrow('belongs to no certificate');
    expect(() => openWith('', own.keyFile)).toThrow(/client\.key\.file is set, but .*client\.cert\.file is not/);
  });

  test('of another authority is refused, and the host says what to check', async () => {
    const { certificateFile, keyFile } = new CertificateAuthority(scratchFolder()).issue('relateit');
    const cluster = openWith(certificateFile, keyFile);
    await expect(cluster.client.info()).rejects.toThrow(/client certificate that it trusts/);
  });
});
