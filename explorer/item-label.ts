import { nameOf } from './catalogue.ts';
import { type Child, element } from './dom.ts';

/** An item's name, then its id unless that is all the name it has. */
export function itemLabel(id: string): Child[] {
  const name = nameOf(id);
  return [element('bdi', { class: 'name' }, name), ' ', name !== id && element('bdi', { class: 'id' }, id)];
}
