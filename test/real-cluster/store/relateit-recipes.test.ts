// Runs the recipes of the guide as they stand on the page. Only the names and the node's address are changed.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { post, scratchFolder, startSidecar } from '../../support/sidecar.ts';
import { clusterBackend, operator, SOON, URL } from './backend.ts';

const prefix = `t${randomUUID().slice(0, 8)}`;
const page = readFileSync('docs/api/from-relateit.md', 'utf8')
  .replaceAll('localhost:9200', URL)
  .replaceAll('relateditems', prefix)
  .replaceAll('relateddocs', `${prefix}.docs`)
  .replace(/recommended|promotion-/g, `${prefix}.$&`);

function blocksUnder(heading, language) {
  const section = page.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter((match) => match[1] === language)
    .map((match) => match[2]);
}

async function run(script) {
  const failingCurl = 'curl() { command curl -sS --fail-with-body "$@"; }';
  const { stdout } = await promisify(execFile)('bash', ['-ec', `${failingCurl}\n${script}`]);
  expect(stdout).not.toContain('"errors":true');
}

async function start(yaml) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'related-items.yaml'), yaml);
  const names = [
    `storage.index.name.prefix=${prefix}`,
    `document.index.name=${prefix}.docs`,
    `document.merging.scriptname=${prefix}`,
  ];
  const sidecar = await startSidecar(
    ['--opensearch', URL, ...names.map((name) => `-Drelated-item.${name}`)],
    { cwd },
  );
  onTestFinished(() => sidecar.stop());
  return sidecar;
}

async function besideTent({ url }) {
  const reply = await (await fetch(`${url}/searching/frequentlyrelatedto/tent`)).json();
  return reply.results?.map(({ id, frequency }) => `${id}:${frequency}`) ?? reply;
}

const order = ({ url }, day, id) =>
  post(url, { date: `2024-12-${day}`, items: ['tent', { id, brand: `Big ${id}` }] });
const countOf = async (index, brand) =>
  (await operator('POST', `/${index}/_count`, { query: { term: { brand } } })).count;

it("follows the guide's templates, its alias over chosen days, and its promotion", async () => {
  onTestFinished(() => clusterBackend('items').discard({ indexPrefix: prefix }));

  await run(blocksUnder('Index templates', 'sh')[0]);
  const plain = await start('related-item.document.indexing.enabled: true');
  await order(plain, 22, 'map');
  await order(plain, 23, 'stove');
  await order(plain, 24, 'gas');
  await expect.poll(() => besideTent(plain), SOON).toEqual(['stove:1', 'map:1', 'gas:1']);
  // Only the page's templates map the brand.
  await expect.poll(() => countOf(`${prefix}-*`, 'Big gas'), SOON).toBe(1);
  await expect.poll(() => countOf(`${prefix}.docs`, 'Big gas'), SOON).toBe(1);
  expect((await operator('GET', `/${prefix}.docs/_doc/gas`))._source).toEqual({
    brand: 'Big gas',
    sha256: expect.any(String),
  });
  await plain.stop();

  await run(blocksUnder('Search only chosen days', 'sh')[0]);
  const aliased = await start(blocksUnder('Search only chosen days', 'yaml')[0]);
  await expect.poll(() => besideTent(aliased), SOON).toEqual(['stove:1', 'gas:1']);

  const [prepare, swap, swapBack] = blocksUnder('Swap the alias for a promotion', 'sh');
  await run(prepare);
  await run(swap);
  await order(aliased, 25, 'gas');
  await expect.poll(() => countOf(`${prefix}-*`, 'Big gas'), SOON).toBe(2);
  await expect.poll(() => besideTent(aliased), SOON).toEqual(['lantern:2', 'hammock:1']);
  await run(swapBack);
  await expect.poll(() => besideTent(aliased), SOON).toEqual(['gas:2', 'stove:1', 'map:1']);
  expect((await (await fetch(`${aliased.url}/v1/stats`)).json()).mirror.state).toBe('following');
});
