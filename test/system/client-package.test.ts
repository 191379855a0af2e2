// The client as a shop's program gets it: from the tarball, in a TypeScript project outside the checkout.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratchFolder, startSidecar } from '../support/sidecar.ts';

const ROOT = join(import.meta.dirname, '../..');
const project = scratchFolder();

const programFor = (url) => `
import { type ClientErrorCode, RelateitClient, RelateitError, type Result } from 'relateit-sidecar/client';

const client = new RelateitClient({ url: '${url}', key: undefined });
await client.addBasket({ id: 'order-1', items: ['tent', { id: 'lamp', type: 'light' }] });
await client.putProduct('lamp', { name: 'Lamp', price: 19.5 });
const answer = await client.related({ items: ['tent'], where: { price: { lt: 20 } }, products: true });
const best: Result | undefined = answer.results[0];
console.log(best?.product?.name?.toUpperCase());
for await (const basket of await client.exportBaskets()) console.log(basket.id);
try {
  // @ts-expect-error There is no such ranking.
  await client.related({ items: ['tent'], rank: 'best' });
} catch (error) {
  if (!(error instanceof RelateitError)) throw error;
  const code: ClientErrorCode = error.code;
  console.log(error.status, code);
}
// @ts-expect-error A score is a number.
best?.score.toUpperCase;
`;

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

// An install would compile SQLite. So the tarball is unpacked, beside the one dependency that its types need.
beforeAll(async () => {
  const packed = run(ROOT, 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', project);
  const installed = join(project, 'node_modules/relateit-sidecar');
  mkdirSync(installed, { recursive: true });
  run(project, 'tar', '-xzf', packed.trim().split('\n').at(-1), '-C', installed, '--strip-components=1');
  expect(JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8')).dependencies).toHaveProperty(
    'typebox',
  );
  for (const name of ['typebox', '@types'])
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
  const { url } = await startSidecar();
  writeFileSync(join(project, 'package.json'), '{"type":"module"}');
  writeFileSync(join(project, 'shop.ts'), programFor(url));
});

test.each([
  ['node', { module: 'nodenext', lib: ['es2022'], types: ['node'] }],
  ['browser', { module: 'esnext', moduleResolution: 'bundler', lib: ['es2022', 'dom'], types: [] }],
])('a strict project with the types of a %s compiles, and its calls work', (outDir, options) => {
  const strictest = { strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false };
  const compilerOptions = { ...strictest, ...options, target: 'es2022', outDir };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['shop.ts'] }));
  run(project, process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc'));
  expect(run(project, process.execPath, join(outDir, 'shop.js'))).toBe('LAMP\norder-1\n400 invalid_query\n');
});
