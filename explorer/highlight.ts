import { byId } from './dom.ts';

/** While the source is pointed at or focused, the item's row, node and lines light up together. */
export function highlightOn(source: HTMLElement, id: string): void {
  for (const type of ['pointerenter', 'focusin']) source.addEventListener(type, () => highlight(id));
  for (const type of ['pointerleave', 'focusout']) source.addEventListener(type, () => highlight(undefined));
}

function highlight(id: string | undefined): void {
  for (const part of byId('answer').querySelectorAll<HTMLElement | SVGElement>('[data-item]')) {
    const { item, other } = part.dataset;
    part.classList.toggle('lit', id !== undefined && (item === id || other === id));
  }
}
