// What the page offers to copy: commands for a shell, and the widget's HTML.

import type { Result } from '../sidecar/api/client.ts';
import { client } from './connection.ts';
import { button, byId, element, fill } from './dom.ts';
import { isWebAddress } from './item-label.ts';
import { hasStorefront } from './setup.ts';
import { subjectOf, type View } from './view.ts';

/** Invisible characters could act on a terminal, or make a command read other than it runs. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** For a POSIX shell. The key is named, never written out. */
export function curlFor({ path, body }: { path: string; body?: object }, withKey: boolean): string {
  const lines = [`curl ${quoted(new URL(path, location.href).href)}`];
  if (withKey) lines.push('-H "Authorization: Bearer $RELATEIT_KEY"');
  if (body !== undefined) lines.push(`-d ${quoted(JSON.stringify(body).replace(INVISIBLE, jsonEscape))}`);
  return lines.join(' \\\n  ');
}

export function importCommand(): string {
  return `relateit import orders.csv --url ${quoted(new URL('.', location.href).href.slice(0, -1))}`;
}

/** Shows a command with a button that copies it. */
export function showCommand(place: HTMLElement, command: string, label: string): void {
  if (place.querySelector('pre')?.textContent === command) return;
  const text = element('pre', {}, command);
  const copy = button(
    { 'aria-label': `Copy ${label}`, 'aria-live': 'polite', 'data-place': 'copy' },
    async () => {
      copy.textContent = (await copyText(text)) ? 'Copied' : 'Selected';
      setTimeout(() => fill(copy, 'Copy'), 2000);
    },
    'Copy',
  );
  fill(place, element('div', { class: 'command' }, text, copy));
}

async function copyText(text: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text.textContent);
    return true;
  } catch {
    // Over plain HTTP from another machine, browsers withhold the clipboard's API.
    getSelection()?.selectAllChildren(text);
    return document.execCommand('copy');
  }
}

function quoted(word: string): string {
  return /^[\w:/.-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

function jsonEscape(character: string): string {
  return character
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');
}

/** The HTML that puts a row for the view's items on a shop's page, and what stands in its way. */
export function showSnippet(view: View, results: readonly Result[]): void {
  const subject = subjectOf(view);
  // The best seller serves as an example.
  const items = subject.length > 0 ? subject : [results[0]?.id ?? 'ID'];
  const snippet = [
    `<script src="${escaped(new URL('storefront/widget.js', location.href).href)}" async></script>`,
    `<relateit-related items="${escaped(listed(items))}"`,
    '  heading="Frequently bought together"></relateit-related>',
  ];
  showCommand(byId('snippet'), snippet.join('\n'), 'the widget’s snippet');
  byId('storefront-off').hidden = hasStorefront();
  byId('unlinkable').hidden =
    results.length === 0 || results.some(({ product }) => product?.name && isWebAddress(product.url));
}

/** The widget splits a plain list at commas and trims each id. JSON can say any id. */
function listed(ids: readonly string[]): string {
  return ids.some((id) => /,|^[\s[]|\s$|\p{C}/u.test(id)) ? JSON.stringify(ids) : ids.join(',');
}

/** For an attribute. Braces too, which a theme's template language would act on. */
function escaped(text: string): string {
  return text.replace(/[&"<>{}\p{Cf}]/gu, (character) => `&#${character.codePointAt(0)};`);
}

/** How to load data into this very sidecar, whose settings may rename a basket's keys. */
export async function showWelcome(): Promise<void> {
  const { keys } = await client().format();
  const call = { path: 'v1/baskets', body: { [keys.items]: ['tent', 'stove', 'lamp'] } };
  showCommand(byId('import-command'), importCommand(), 'the import command');
  // A write key may be set while reading is open, and a sidecar without one ignores the header.
  showCommand(byId('basket-command'), curlFor(call, true), 'the command that sends a basket');
}
