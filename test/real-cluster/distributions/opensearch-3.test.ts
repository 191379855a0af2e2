import { expect, test, vi } from 'vitest';
import { DISTRIBUTIONS } from '../../../scripts/opensearch/distributions.ts';
import { javaFor } from '../../../scripts/opensearch/java.ts';
import { runCli, scratchFolder } from '../../support/sidecar.ts';
import { useDistribution } from './distribution.ts';

const node = useDistribution('opensearch-3');

node.describeSuites();

test('the doctor names the version and finds nothing wrong', async () => {
  const { code, stdout } = await runCli(['doctor', '--opensearch', node.cluster.url]);
  expect(stdout).toMatch(/^ok +version: OpenSearch 3\.9\.0$/m);
  expect(code).toBe(0);
});

test('a missing JDK is an error that names the variable to set', ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('OPENSEARCH_3_JAVA_HOME', scratchFolder());
  expect(() => javaFor(DISTRIBUTIONS['opensearch-3'])).toThrow(
    /Java 21 or later. Set OPENSEARCH_3_JAVA_HOME/,
  );
});
