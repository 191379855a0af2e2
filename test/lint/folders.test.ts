import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderFaults } from '../../scripts/folders.ts';

const LAYERS = [['top/'], ['a/', 'b/', 'c/'], ['*.ts']];

function treeOf(files) {
  const root = mkdtempSync(join(tmpdir(), 'relateit-folders-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, code] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), code);
  }
  return root;
}

const faultsIn = (files) => folderFaults(treeOf(files), LAYERS);
const circleOf = (...imports) => ['These imports make a circle of folders:', ...imports].join('\n  ');

test('imports may point down, along a layer, and within a folder', () => {
  const files = {
    'top/main.ts': "import '../a/one.ts'; import '../plain.ts';",
    'a/one.ts': "import '../b/inner/two.ts'; import './other.ts'; import 'node:fs';",
    'b/inner/two.ts': "import '../three.ts';\n// import '../../top/main.ts';",
    'plain.ts': "import '../package.json';",
  };
  expect(faultsIn(files)).toEqual([]);
});

test.each([
  "import { main } from '../top/main.ts';",
  "import type {\n  Main,\n} from '../top/main.ts';",
  "import '../top/main.ts';",
  "export * from '../top/main.ts';",
  "const { main } = await import(\n  '../top/main.ts'\n);",
  "type Main = typeof import('../top/main.ts');",
])('an import that points up is refused: %j', (code) => {
  expect(faultsIn({ 'a/one.ts': code })).toEqual([
    'a/one.ts imports top/main.ts, which is in a higher layer.',
  ]);
});

test('a circle of folders is refused once, although no file is in a circle', () => {
  const files = {
    'a/deep/one.ts': "import '../../b/x.ts';",
    'b/two.ts': "import '../c/x.ts';",
    'c/three.ts': "import '../a/x.ts';",
  };
  expect(faultsIn(files)).toEqual([
    circleOf('a/deep/one.ts imports b/x.ts', 'b/two.ts imports c/x.ts', 'c/three.ts imports a/x.ts'),
  ]);
});

test('so is a circle of subfolders, and one of a folder and its subfolder', () => {
  expect(faultsIn({ 'a/p/one.ts': "import '../q/x.ts';", 'a/q/two.ts': "import '../p/x.ts';" })).toEqual([
    circleOf('a/p/one.ts imports a/q/x.ts', 'a/q/two.ts imports a/p/x.ts'),
  ]);
  expect(faultsIn({ 'a/one.ts': "import './p/x.ts';", 'a/p/two.ts': "import '../x.ts';" })).toEqual([
    circleOf('a/one.ts imports a/p/x.ts', 'a/p/two.ts imports a/x.ts'),
  ]);
});

test('the command fails for a folder that is in no layer, and passes without it', () => {
  const check = (files) =>
    spawnSync(process.execPath, ['--import', 'tsx', 'scripts/check-folders.ts', treeOf(files)], {
      encoding: 'utf8',
    });
  expect(check({ 'novel/one.ts': '' })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('novel/ is in no layer.'),
  });
  expect(check({ 'cli/one.ts': '' }).status).toBe(0);
});
