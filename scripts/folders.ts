// Finds the imports that break the layers of a source tree, and the folders that import each other in a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';

/** Both paths are from the root of the tree. */
interface Import {
  readonly from: string;
  readonly to: string;
}

/** For each part of a folder, the other parts that it imports, with one such import as an example. */
type Graph = Map<string, Map<string, Import>>;

/** The relative path in an import or an export of any kind: of values or of types, static or dynamic. */
const RELATIVE_PATH = /\b(?:from|import)\s*\(?\s*['"`](\.\.?\/[^'"`]+)['"`]/g;
const COMMENT_LINE = /^\s*(\/\/|\/?\*).*$/gm;

/**
 * A sentence for each fault.
 * @param layers the folders of each layer, from the top down. `*.ts` stands for the files in the root itself.
 */
export function folderFaults(root: string, layers: readonly (readonly string[])[]): string[] {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.ts'))
    .map((path) => path.replaceAll(sep, '/'))
    .sort();
  const imports = files.flatMap((file) => importsOf(root, file));
  const layerOf = (file: string): number => layers.findIndex((layer) => layer.includes(partOf(file, 0)));
  const unlisted = new Set(files.filter((file) => layerOf(file) < 0).map((file) => partOf(file, 0)));
  const upward = imports.filter(({ from, to }) => layerOf(to) >= 0 && layerOf(to) < layerOf(from));
  return [
    ...[...unlisted].map((folder) => `${folder} is in no layer.`),
    ...upward.map(({ from, to }) => `${from} imports ${to}, which is in a higher layer.`),
    ...circlesIn(graphOf(imports)).map(
      (circle) =>
        `These imports make a circle of folders:${circle.map(({ from, to }) => `\n  ${from} imports ${to}`).join('')}`,
    ),
  ];
}

function importsOf(root: string, from: string): Import[] {
  const code = readFileSync(join(root, from), 'utf8').replace(COMMENT_LINE, '');
  return [...code.matchAll(RELATIVE_PATH)]
    .map(([, path = '']) => ({ from, to: posix.join(posix.dirname(from), path) }))
    .filter(({ to }) => !to.startsWith('../'));
}

/**
 * The part that a file belongs to, of the folder at this depth. Each subfolder is one part with all that is below it,
 * and the folder's own files are one more: `a/b/c.ts` is in `a/`, then in `a/b/`, and then in `a/b/*.ts`.
 */
function partOf(file: string, depth: number): string {
  const folders = file.split('/').slice(0, -1);
  return [...folders.slice(0, depth + 1), depth < folders.length ? '' : '*.ts'].join('/');
}

/** An import joins two parts of the deepest folder that holds both of its files. */
function graphOf(imports: readonly Import[]): Graph {
  const graph: Graph = new Map();
  for (const one of imports) {
    const depth = one.from.split('/').findIndex((_, at) => partOf(one.from, at) !== partOf(one.to, at));
    if (depth < 0) continue;
    const from = partOf(one.from, depth);
    graph.set(from, (graph.get(from) ?? new Map()).set(partOf(one.to, depth), one));
  }
  return graph;
}

/** The shortest circle through each part that is in one. */
function circlesIn(graph: Graph): Import[][] {
  const circles = new Map<string, Import[]>();
  for (const start of graph.keys()) {
    // A breadth-first search, as the loop also visits the entries that it adds.
    const ways = new Map([...(graph.get(start) ?? [])].map(([part, one]) => [part, [one]]));
    for (const [part, way] of ways)
      for (const [next, one] of graph.get(part) ?? []) if (!ways.has(next)) ways.set(next, [...way, one]);
    const circle = ways.get(start);
    const key = String(circle?.map(({ from }) => from).sort());
    if (circle && !circles.has(key)) circles.set(key, circle);
  }
  return [...circles.values()];
}
