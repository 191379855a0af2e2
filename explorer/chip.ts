import { button, type Child, element } from './dom.ts';

/** A small label with a button that removes it. */
export function chip(content: Child, removal: string, remove: () => void): HTMLElement {
  return element(
    'span',
    { class: 'chip' },
    element('bdi', {}, content),
    button({ 'aria-label': removal, 'data-place': removal }, remove, '×'),
  );
}
