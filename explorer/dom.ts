/** A string is always text: nothing on this page is parsed as markup. */
export type Child = Node | string | false | undefined;

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  const found = document.getElementById(id);
  if (found === null) throw new Error(`The page has no element #${id}.`);
  return found as Kind;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

export function button(
  attributes: Record<string, string>,
  press: () => void,
  ...children: Child[]
): HTMLButtonElement {
  const made = element('button', { type: 'button', ...attributes }, ...children);
  made.addEventListener('click', press);
  return made;
}

/**
 * Replaces the children without losing the keyboard's place: focus that was among them moves to the new
 * element with the same `data-place`, or else to the page's heading.
 */
export function fill(parent: Element, ...children: Child[]): void {
  const focused = document.activeElement as HTMLElement | null;
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
  if (focused === null || focused.isConnected) return;
  const places = parent.querySelectorAll<HTMLElement>('[data-place]');
  const successor = [...places].find(({ dataset }) => dataset.place === focused.dataset.place);
  (successor ?? byId('subject')).focus({ preventScroll: true });
}

/** Shows the text, or hides the element when there is none. The same text is not read out again. */
export function say(target: HTMLElement, text: string | undefined): void {
  target.hidden = !text;
  if (target.textContent !== (text ?? '')) target.textContent = text ?? '';
}

/** A small label, with whatever follows it, such as a button. */
export function chip(label: Child, ...rest: Child[]): HTMLElement {
  return element('span', { class: 'chip' }, element('bdi', {}, label), ...rest);
}

export function removableChip(label: Child, removal: string, remove: () => void): HTMLElement {
  return chip(label, button({ 'aria-label': removal, 'data-place': removal }, remove, '×'));
}
