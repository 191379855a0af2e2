import { expect, test } from 'vitest';
import { runCli } from '../support/sidecar.ts';
import { faultyNode, json } from './faulty-node.ts';

const doctor = (url) => runCli(['doctor', '--opensearch', url]);

test('a cluster that is down is a fault, and nothing more is checked', { timeout: 120_000 }, async () => {
  const node = await faultyNode('a');
  node.stop();
  const { code, stdout, stderr } = await doctor(node.url);
  expect(stdout).toMatch(
    /^FAULT +hosts: 0 of 1 up\n {2}fault: .*ECONNREFUSED.*\n {4}cure: .*--opensearch.*\n$/,
  );
  expect([code, stderr]).toEqual([1, 'relateit: found 1 fault.\n']);
});

test('a cluster that is too old is told which versions work', { timeout: 120_000 }, async () => {
  const node = await faultyNode('a', { '/': json({ version: { number: '1.0.1' } }) });
  const { code, stdout } = await doctor(node.url);
  expect(stdout).toContain('Elasticsearch 1.0.1, which is too old: use OpenSearch, or Elasticsearch 7.10');
  expect(code).toBe(1);
});

test('without a cluster it says which flag names one', { timeout: 120_000 }, async () => {
  expect(await runCli(['doctor'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--opensearch'),
  });
});
