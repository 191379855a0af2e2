import { expect, test } from 'vitest';
import { ClusterUnreadableError } from '../../sidecar/cluster/errors.ts';
import { readNodeList } from '../../sidecar/cluster/sniffer.ts';

const authorityOf = (info: unknown) => readNodeList({ nodes: { id: info } }).nodes[0]?.authority;

test.each([
  ['127.0.0.1:9202', '127.0.0.1:9202'],
  ['localhost/127.0.0.1:9203', 'localhost:9203'],
  ['/127.0.0.1:9203', '127.0.0.1:9203'],
  ['[::1]:9200', '[::1]:9200'],
  ['node_1.shop/[::1]:9200', 'node_1.shop:9200'],
  ['inet[/127.0.0.1:9200]', '127.0.0.1:9200'],
  ['inet[localhost/127.0.0.1:9201]', 'localhost:9201'],
  ['inet[/0:0:0:0:0:0:0:1:9200]', '[0:0:0:0:0:0:0:1]:9200'],
  ['inet[/127.0.0.1]', undefined],
  ['127.0.0.1', undefined],
  ['127.0.0.1:99999', undefined],
  ['me@127.0.0.1:9200', undefined],
  ['127.0.0.1:9200/path', undefined],
  [9200, undefined],
])('the published address %s gives %s', (publish_address, authority) => {
  expect(authorityOf({ http: { publish_address } })).toBe(authority);
});

test.each([
  [['cluster_manager'], false],
  [['master', 'remote_cluster_client'], false],
  [['cluster_manager', 'data'], true],
  [['ingest'], true],
  [['remote_cluster_client'], true],
  [[], true],
])('whether a node with the roles %j gets traffic: %s', (roles, used) => {
  expect(authorityOf({ roles, http: { publish_address: '127.0.0.1:9200' } }) !== undefined).toBe(used);
});

test('a node without HTTP is listed without an address', () => {
  expect(readNodeList({ nodes: { a: { name: 'n' }, b: null } }).nodes).toEqual([
    { id: 'a', name: 'n' },
    { id: 'b' },
  ]);
});

test.each([null, 'text', {}, { nodes: null }])('%j is no list of nodes', (reply) => {
  expect(() => readNodeList(reply)).toThrow(ClusterUnreadableError);
});
