// Writes the manual's list of settings from the table that the sidecar reads them by.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { RETIRED } from '../sidecar/settings/retired.ts';
import type { Setting } from '../sidecar/settings/sections/setting.ts';
import { SECTIONS } from '../sidecar/settings/table.ts';

const MARK = '<!-- The rest of this page is written by "npm run docs". -->';

function row({ key, type, fallback, about }: Setting<unknown>): string {
  const value = String(fallback ?? '');
  const choices = type.expects.startsWith('one of') ? ` O${type.expects.slice(1)}.` : '';
  return `| \`${key}\` | ${value === '' ? 'none' : `\`${value}\``} | ${about}${choices} |`;
}

export function withSettingsList(page: string): string {
  const sections = Object.entries(SECTIONS).map(([heading, settings]) =>
    [
      `## ${heading}\n`,
      '| key | default | what |',
      '| --- | --- | --- |',
      ...Object.values(settings).map(row),
    ].join('\n'),
  );
  const retired = [
    '## Accepted without effect\n',
    "These tuned Relateit's Java internals. The sidecar names those that are set in one notice at start.\n",
    ...RETIRED.map((key) => `- \`${key}\``),
  ].join('\n');
  return `${page.split(MARK)[0]}${[MARK, ...sections, retired].join('\n\n')}\n`;
}

if (process.argv[1] === import.meta.filename) {
  // It takes no arguments, and this refuses any.
  parseArgs({});
  writeFileSync(
    'docs/reference/settings.md',
    withSettingsList(readFileSync('docs/reference/settings.md', 'utf8')),
  );
}
