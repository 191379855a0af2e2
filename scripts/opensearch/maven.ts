import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const PLUGIN = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1';

/** Copies one artifact, named as group:artifact:version:type, into the folder. */
export function copyArtifact(coordinates: string, folder: string): void {
  maven([`${PLUGIN}:copy`, `-Dartifact=${coordinates}`, `-DoutputDirectory=${folder}`], folder);
}

/** Copies the jars, named as group:artifact:version, and all that they need to run into the folder. */
export function copyJars(coordinates: readonly string[], folder: string): void {
  const dependencies = coordinates.map((each) => {
    const [group, artifact, version] = each.split(':');
    return `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
  });
  const project = mkdtempSync(join(tmpdir(), 'relateit-maven-'));
  try {
    writeFileSync(
      join(project, 'pom.xml'),
      `<project><modelVersion>4.0.0</modelVersion><groupId>local</groupId><artifactId>jars</artifactId>
       <version>1</version><dependencies>${dependencies.join('')}</dependencies></project>`,
    );
    maven([`${PLUGIN}:copy-dependencies`, '-DincludeScope=runtime', `-DoutputDirectory=${folder}`], project);
  } finally {
    rmSync(project, { recursive: true });
  }
}

function maven(args: readonly string[], cwd: string): void {
  const env = { ...process.env, MAVEN_OPTS: `-XX:TieredStopAtLevel=1 ${process.env.MAVEN_OPTS ?? ''}` };
  const { error, status, stdout, stderr } = spawnSync('mvn', ['-B', '-q', ...args], { cwd, env });
  if (error) throw new Error(`Maven (mvn) fetches OpenSearch, and could not be run: ${error.message}`);
  if (status !== 0) throw new Error(`mvn ${args.join(' ')} failed:\n${stdout}${stderr}`);
}
