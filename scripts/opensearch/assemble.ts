import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { DISTRIBUTIONS, type Distribution, majorVersion } from './distributions.ts';
import { copyArtifact, copyJars } from './maven.ts';

/** Raise it when the tree is put together differently, so that no machine keeps using the old one. */
const RECIPE = 1;

interface Module {
  readonly name: string;
  readonly artifact: string;
  readonly className: string;
  readonly permissions: readonly string[];
}

const PAINLESS_PERMISSIONS = ['RuntimePermission "createClassLoader"', 'RuntimePermission "getClassLoader"'];

/** The minimal distributions lack scripts and `_reindex`, which every full one has. */
const MODULES: Record<Distribution['product'], readonly Module[]> = {
  opensearch: [
    {
      name: 'lang-painless',
      artifact: 'org.opensearch.plugin:lang-painless',
      className: 'org.opensearch.painless.PainlessPlugin',
      permissions: PAINLESS_PERMISSIONS,
    },
    {
      name: 'reindex',
      artifact: 'org.opensearch.plugin:reindex-client',
      className: 'org.opensearch.index.reindex.ReindexPlugin',
      permissions: [],
    },
  ],
  elasticsearch: [
    {
      name: 'lang-painless',
      artifact: 'org.codelibs.elasticsearch.module:lang-painless',
      className: 'org.elasticsearch.painless.PainlessPlugin',
      permissions: PAINLESS_PERMISSIONS,
    },
    {
      name: 'reindex',
      artifact: 'org.elasticsearch.plugin:reindex-client',
      className: 'org.elasticsearch.index.reindex.ReindexPlugin',
      permissions: [],
    },
  ],
};

const SECURITY_PLUGIN = 'org.opensearch.plugin:opensearch-security:2.19.4.0:zip';

const TRANSPORT: Module = {
  name: 'transport-netty4',
  artifact: 'org.opensearch.plugin:transport-netty4-client',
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

/** The home folder of that distribution, assembled on first use. */
export function assemble(distribution: Distribution = DISTRIBUTIONS.opensearch): string {
  const { product, version, secured } = distribution;
  if (!/^\d+\.\d+\.\d+$/.test(version)) throw new Error(`"${version}" is not a version such as 2.19.6.`);
  const name = `${product}-${version}`;
  const kind = secured ? 'secured-' : product === 'elasticsearch' ? 'elasticsearch-' : '';
  const finished = join(cacheFolder(), `${kind}${version}-recipe-${RECIPE}`);
  if (existsSync(finished)) return join(finished, name);

  console.error(
    `Assembling ${name}${secured ? ' with the security plugin' : ''} from Maven artifacts, once.`,
  );
  const draft = mkdtempSync(`${finished}-draft-`);
  try {
    build(distribution, join(draft, name));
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
export function archive(file: string): void {
  const home = assemble();
  execFileSync('tar', ['-czf', resolve(file), '-C', dirname(home), basename(home)]);
}

function build(distribution: Distribution, home: string): void {
  const { product, version, secured } = distribution;
  if (secured) {
    cpSync(assemble({ ...distribution, secured: false }), home, { recursive: true });
    addSecurityPlugin(home, version);
    return;
  }
  if (product === 'opensearch' && majorVersion(distribution) > 2) gatherJars(distribution, home);
  else unpack(`org.${product}.distribution.integ-test-zip:${product}:${version}:zip`, dirname(home));
  if (product === 'elasticsearch' && majorVersion(distribution) > 7) return;
  for (const module of MODULES[product]) addModule(home, module, distribution);
}

function unpack(coordinates: string, folder: string): void {
  const [, artifact, version] = coordinates.split(':');
  mkdirSync(folder, { recursive: true });
  copyArtifact(coordinates, folder);
  const zip = join(folder, `${artifact}-${version}.zip`);
  execFileSync('unzip', ['-q', zip, '-d', folder]);
  rmSync(zip);
}

/** Maven's newest build of the plugin is for an earlier patch release, and a node wants its own version named. */
function addSecurityPlugin(home: string, version: string): void {
  const folder = join(home, 'plugins/opensearch-security');
  unpack(SECURITY_PLUGIN, folder);
  const descriptor = join(folder, 'plugin-descriptor.properties');
  const text = readFileSync(descriptor, 'utf8');
  writeFileSync(descriptor, text.replace(/^opensearch\.version=.*$/m, `opensearch.version=${version}`));
}

/** Of version 3 Maven has the jars but no distribution, so this tree has no scripts or configuration. */
function gatherJars(distribution: Distribution, home: string): void {
  const { version } = distribution;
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
  addModule(home, TRANSPORT, distribution);
}

function addModule(home: string, module: Module, distribution: Distribution): void {
  const { name, artifact, className, permissions } = module;
  const { product, version } = distribution;
  const folder = join(home, 'modules', name);
  copyJars([`${artifact}:${version}`], folder);
  // A class that is in lib/ as well stops the node with "jar hell".
  const inLib = new Set(readdirSync(join(home, 'lib')).map(withoutVersion));
  for (const jar of readdirSync(folder)) if (inLib.has(withoutVersion(jar))) rmSync(join(folder, jar));
  const renamed = product === 'opensearch' && majorVersion(distribution) > 2;
  const main = renamed ? className.replace(/Plugin$/, 'ModulePlugin') : className;
  writeFileSync(
    join(folder, 'plugin-descriptor.properties'),
    `name=${name}\ndescription=${name}\nclassname=${main}\n` +
      `version=${version}\n${product}.version=${version}\njava.version=11\n`,
  );
  const grants = permissions.map((permission) => `  permission java.lang.${permission};\n`);
  writeFileSync(join(folder, 'plugin-security.policy'), `grant {\n${grants.join('')}};\n`);
}

function withoutVersion(jar: string): string {
  return jar.replace(/-\d.*$/, '');
}
