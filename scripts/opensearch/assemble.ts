import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { copyArtifact, copyJars } from './maven.ts';

export const VERSION = process.env.OPENSEARCH_VERSION || '2.19.6';

/** Raise it when the tree is put together differently, so that no machine keeps using the old one. */
const RECIPE = 1;

interface Module {
  readonly name: string;
  readonly artifact: string;
  readonly className: string;
  readonly permissions: readonly string[];
}

const MODULES: readonly Module[] = [
  {
    name: 'lang-painless',
    artifact: 'lang-painless',
    className: 'org.opensearch.painless.PainlessPlugin',
    permissions: ['RuntimePermission "createClassLoader"', 'RuntimePermission "getClassLoader"'],
  },
  {
    name: 'reindex',
    artifact: 'reindex-client',
    className: 'org.opensearch.index.reindex.ReindexPlugin',
    permissions: [],
  },
];

const TRANSPORT: Module = {
  name: 'transport-netty4',
  artifact: 'transport-netty4-client',
  className: 'org.opensearch.transport.Netty4Plugin',
  permissions: [],
};

/**
 * Where trees and running clusters are kept. It is outside the checkout and the home folder, because under
 * root the nodes run as a user who can read neither.
 */
export function cacheFolder(): string {
  const { uid } = userInfo();
  const folder = resolve(process.env.OPENSEARCH_CACHE || `/var/tmp/relateit-opensearch-${uid}`);
  mkdirSync(folder, { recursive: true });
  if (lstatSync(folder).uid !== uid)
    throw new Error(`${folder} belongs to another user. Set OPENSEARCH_CACHE to a folder of your own.`);
  chmodSync(folder, 0o755);
  return folder;
}

/** The home folder of that version of OpenSearch, assembled on first use. */
export function assemble(version: string = VERSION): string {
  if (!/^\d+\.\d+\.\d+$/.test(version)) throw new Error(`"${version}" is not a version such as 2.19.6.`);
  const name = `opensearch-${version}`;
  const finished = join(cacheFolder(), `${version}-recipe-${RECIPE}`);
  if (existsSync(finished)) return join(finished, name);

  console.error(`Assembling OpenSearch ${version} from Maven artifacts, once.`);
  const draft = mkdtempSync(`${finished}-draft-`);
  try {
    const home = join(draft, name);
    if (version.startsWith('2.')) unpackDistribution(version, draft);
    else gatherJars(version, home);
    for (const module of MODULES) addModule(home, module, version);
    execFileSync('chmod', ['-R', 'a+rX', draft]);
    renameSync(draft, finished);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    const anotherProcessWon = existsSync(finished);
    if (!anotherProcessWon) throw error;
  }
  return join(finished, name);
}

/** Packs the tree like the official archive: a .tar.gz that holds one folder, opensearch-VERSION. */
export function archive(file: string, version: string = VERSION): void {
  const home = assemble(version);
  execFileSync('tar', ['-czf', resolve(file), '-C', dirname(home), basename(home)]);
}

function unpackDistribution(version: string, folder: string): void {
  copyArtifact(`org.opensearch.distribution.integ-test-zip:opensearch:${version}:zip`, folder);
  const zip = join(folder, `opensearch-${version}.zip`);
  execFileSync('unzip', ['-q', zip, '-d', folder]);
  rmSync(zip);
}

/** Of version 3 Maven has the jars but no distribution, so this tree has no scripts or configuration. */
function gatherJars(version: string, home: string): void {
  const lib = join(home, 'lib');
  const server = ['opensearch', 'opensearch-agent-bootstrap', 'opensearch-plugin-classloader'];
  copyJars(
    server.map((artifact) => `org.opensearch:${artifact}:${version}`),
    lib,
  );
  // The server calls these optional, and does not start without them.
  const log4j = readdirSync(lib)
    .join()
    .match(/log4j-api-([\d.]+)\.jar/)?.[1];
  copyJars(
    [
      `org.apache.logging.log4j:log4j-core:${log4j}`,
      'org.locationtech.spatial4j:spatial4j:0.7',
      'org.locationtech.jts:jts-core:1.15.0',
    ],
    lib,
  );
  for (const expected of ['bin', 'plugins']) mkdirSync(join(home, expected));
  addModule(home, TRANSPORT, version);
}

function addModule(home: string, { name, artifact, className, permissions }: Module, version: string): void {
  const folder = join(home, 'modules', name);
  copyJars([`org.opensearch.plugin:${artifact}:${version}`], folder);
  // A class that is in lib/ as well stops the node with "jar hell".
  const inLib = new Set(readdirSync(join(home, 'lib')).map(withoutVersion));
  for (const jar of readdirSync(folder)) if (inLib.has(withoutVersion(jar))) rmSync(join(folder, jar));
  const main = version.startsWith('2.') ? className : className.replace(/Plugin$/, 'ModulePlugin');
  writeFileSync(
    join(folder, 'plugin-descriptor.properties'),
    `name=${name}\ndescription=${name}\nclassname=${main}\n` +
      `version=${version}\nopensearch.version=${version}\njava.version=11\n`,
  );
  const grants = permissions.map((permission) => `  permission java.lang.${permission};\n`);
  writeFileSync(join(folder, 'plugin-security.policy'), `grant {\n${grants.join('')}};\n`);
}

function withoutVersion(jar: string): string {
  return jar.replace(/-\d.*$/, '');
}
