import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { integer } from '../../sidecar/settings/sections/setting.ts';
import { archive, assemble } from './assemble.ts';
import { type ClusterOptions, clusterFolder, startCluster } from './cluster.ts';
import { DISTRIBUTIONS } from './distributions.ts';
import { MAX_NODES } from './ports.ts';

function whole(min: number, max: number): (text: string) => number {
  const { parse, expects } = integer(min, max);
  return (text) => {
    const value = parse(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${expects}.`);
    return value;
  };
}

const pidFile = (port: number): string => join(clusterFolder(port), 'pids.json');

/** The nodes that `start` left running. A pid may have passed to another program since. */
function runningNodes(port: number): number[] {
  const pids: number[] = existsSync(pidFile(port)) ? JSON.parse(readFileSync(pidFile(port), 'utf8')) : [];
  return pids.filter((pid) =>
    spawnSync('ps', ['-ww', '-o', 'args=', '-p', `${pid}`]).stdout.includes(`${clusterFolder(port)}/`),
  );
}

async function start(options: ClusterOptions & { port: number }): Promise<void> {
  if (runningNodes(options.port).length > 0) throw new Error(`A cluster is running on port ${options.port}.`);
  const cluster = await startCluster({ ...options, detached: true });
  const { nodes, security } = cluster;
  writeFileSync(pidFile(options.port), JSON.stringify(nodes.map((node) => node.pid)));
  for (const { url, pid, logFile } of nodes) console.log(`${url}  pid ${pid}  log ${logFile}`);
  if (!security) return;
  const { username, password, caFile } = cluster.access();
  console.log(`user ${username}  password ${password}  authority ${caFile}`);
  console.log(
    `administrator: curl --cacert ${caFile} --cert ${security.admin.certificateFile} --key ${security.admin.keyFile}`,
  );
}

async function stop({ port }: { port: number }): Promise<void> {
  if (!existsSync(pidFile(port))) throw new Error(`No cluster was started on port ${port}.`);
  for (const pid of runningNodes(port)) process.kill(pid, 'SIGKILL');
  while (runningNodes(port).length > 0) await sleep(100);
  rmSync(clusterFolder(port), { recursive: true, maxRetries: 10 });
}

const program = new Command('npm run opensearch --').description(
  'Throw-away OpenSearch or Elasticsearch nodes on loopback, assembled from Maven artifacts.',
);
const port = ['--port <n>', 'the first of the 20 ports of a cluster', whole(1024, 65_000), 9200] as const;
program
  .command('start')
  .description('start an empty cluster and leave it running')
  .addOption(
    new Option('--distribution <name>', 'what to run')
      .choices(Object.keys(DISTRIBUTIONS))
      .default('opensearch'),
  )
  .option('--nodes <n>', 'how many', whole(1, MAX_NODES), 1)
  .option(...port)
  .option('--heap-mb <n>', 'the heap of each node', whole(256, 65_536), 1024)
  .option('--optimised', "use the JVM's full compiler, for measuring")
  .action(start);
program
  .command('stop')
  .description('end a cluster and remove its data')
  .option(...port)
  .action(stop);
program
  .command('home')
  .description('print the folder of the assembled tree')
  .action(() => console.log(assemble()));
program
  .command('archive <file>')
  .description('pack the assembled tree as a .tar.gz')
  .action((file: string) => archive(file));

await program.parseAsync().catch((error: Error) => program.error(error.message));
