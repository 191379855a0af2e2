import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type Distribution, majorVersion } from './distributions.ts';

const OLDEST_FOR_OPENSEARCH_3 = 21;

/** Where Linux distributions install their JDKs. */
const SYSTEM_JDKS = '/usr/lib/jvm';

/** The `java` command for a node. OpenSearch 3 gets its own, because the other nodes can't run on the newest. */
export function javaFor(distribution: Distribution): string {
  const { OPENSEARCH_JAVA_HOME, OPENSEARCH_3_JAVA_HOME } = process.env;
  const usual = OPENSEARCH_JAVA_HOME ? javaIn(OPENSEARCH_JAVA_HOME) : 'java';
  if (distribution.product !== 'opensearch' || majorVersion(distribution) < 3) return usual;

  const candidates = OPENSEARCH_3_JAVA_HOME ? [javaIn(OPENSEARCH_3_JAVA_HOME)] : [usual, ...installedJavas()];
  const found = candidates.find((java) => versionOf(java) >= OLDEST_FOR_OPENSEARCH_3);
  if (found) return found;
  throw new Error(
    `OpenSearch ${distribution.version} needs Java ${OLDEST_FOR_OPENSEARCH_3} or later. ` +
      `Set OPENSEARCH_3_JAVA_HOME to such a JDK. These are missing or too old: ${candidates.join(', ')}`,
  );
}

function javaIn(home: string): string {
  return join(home, 'bin/java');
}

function installedJavas(): string[] {
  if (!existsSync(SYSTEM_JDKS)) return [];
  return readdirSync(SYSTEM_JDKS).map((name) => javaIn(join(SYSTEM_JDKS, name)));
}

/** The major version, or 0 if the command does not run. */
function versionOf(java: string): number {
  const { stderr } = spawnSync(java, ['-version'], { encoding: 'utf8' });
  return Number(stderr?.match(/ version "(\d+)/)?.[1] ?? 0);
}
