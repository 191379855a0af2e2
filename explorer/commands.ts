import type { Call } from './api.ts';
import { button, element, fill } from './dom.ts';

/** Invisible characters could act on a terminal, or make a command read other than it runs. */
const INVISIBLE = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** For a POSIX shell. The key is named, never written out. */
export function curlFor({ path, body }: Call, withKey: boolean): string {
  const lines = [`curl ${quoted(new URL(path, location.href).href)}`];
  if (withKey) lines.push('-H "Authorization: Bearer $RELATEIT_KEY"');
  if (body !== undefined) lines.push(`-d ${quoted(JSON.stringify(body).replace(INVISIBLE, escaped))}`);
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

function escaped(character: string): string {
  return character
    .split('')
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .join('');
}
