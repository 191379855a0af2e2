// What products do to an answer, worked out the slow, obvious way: rank every candidate, and strike out.
import { Model } from './model.ts';

const own = (product, member) => (product && Object.hasOwn(product, member) ? [product[member]].flat() : []);
const ALL = Number.POSITIVE_INFINITY;

function meets(product, condition, asked) {
  const values = own(product, condition.member);
  const among = (others) => values.some((value) => others.map(String).includes(String(value)));
  const numbers = values.filter((value) => typeof value === 'number');
  const { bound } = condition;
  return {
    is: () => among(condition.values),
    not: () => !among(condition.values),
    same: () => among(asked.flatMap((other) => own(other, condition.member))) === condition.shares,
    lt: () => numbers.some((value) => value < bound),
    lte: () => numbers.some((value) => value <= bound),
    gt: () => numbers.some((value) => value > bound),
    gte: () => numbers.some((value) => value >= bound),
  }[condition.operator]();
}

export class ProductModel {
  baskets = new Model();
  products = new Map();

  apply(change) {
    const { kind, id } = change;
    if (kind === 'edit-list') return this.#editList(id, change.edit);
    if (kind === 'delete-product' || kind === 'delete-item') this.products.delete(id);
    if (!kind.endsWith('-product')) this.baskets.apply(change);
    if (change.members === undefined) return;
    const members = new Map(Object.entries(kind === 'merge-product' ? (this.products.get(id) ?? {}) : {}));
    for (const [name, value] of Object.entries({ ...change.members, id })) {
      if (value === null) members.delete(name);
      else members.set(name, value);
    }
    this.products.set(id, Object.fromEntries(members));
  }

  #editList(id, { list, action, item, before }) {
    if (action === 'remove' && !this.products.has(id)) return;
    const others = own(this.products.get(id), list).filter((entry) => entry !== item);
    const at = others.includes(before) ? others.indexOf(before) : others.length;
    const entries = action === 'add' ? others.toSpliced(at, 0, item) : others;
    this.apply({ kind: 'merge-product', id, members: { [list]: entries.length > 0 ? entries : null } });
  }

  related(query) {
    const inForce = query.raw ? new Map() : this.products;
    const variantsOf = (item) =>
      [...inForce.values()].filter(({ parent }) => parent === item).map(({ id }) => id);
    const items = [...new Set(query.items.flatMap((item) => [item, ...variantsOf(item).sort()]))];
    const listed = (member) =>
      items
        .flatMap((item) => [item, inForce.get(item)?.parent])
        .flatMap((id) => inForce.get(id)?.[member] ?? []);
    const barred = [...items, ...items.map((item) => inForce.get(item)?.parent), ...listed('bans')];

    const everything = { ...query, items, size: ALL, exclude: [] };
    const related = this.baskets.related(everything);
    const popular = this.baskets.popular(everything);
    const sold = this.baskets.popular({ size: ALL, exclude: [], filters: [], source: true });
    const pinned = listed('pins')
      .filter((pin) => query.filters.length === 0 || popular.some(({ id }) => id === pin))
      .map((pin) => ({
        id: pin,
        score: 0,
        frequency: 0,
        ...related.find(({ id }) => id === pin),
        ...(query.source && { source: sold.find(({ id }) => id === pin)?.source ?? {} }),
        pinned: true,
      }));
    const fill = query.fallback
      ? popular.map((one) => ({ ...one, score: 0, frequency: 0, fallback: true }))
      : [];
    return this.#shown([...(query.withoutPins ? [] : pinned), ...related, ...fill], query, items, barred);
  }

  popular(query) {
    return this.#shown(this.baskets.popular({ ...query, size: ALL, exclude: [] }), query, [], []);
  }

  #shown(candidates, query, asked, barred) {
    const inForce = query.raw ? new Map() : this.products;
    const parentOf = (id) => inForce.get(id)?.parent;
    const isOut = (id) =>
      id !== undefined &&
      ([...barred, ...query.exclude].includes(id) ||
        inForce.get(id)?.hidden ||
        inForce.get(id)?.available === false);
    const askedProducts = asked.map((id) => this.products.get(id));
    const allowed = candidates.filter(
      ({ id }) =>
        !isOut(id) &&
        !isOut(parentOf(id)) &&
        (query.where ?? []).every((condition) => meets(this.products.get(id), condition, askedProducts)),
    );
    const families = allowed.map(({ id }) => parentOf(id) ?? id);
    return allowed
      .filter((_, at) => families.indexOf(families[at]) === at)
      .slice(0, query.size)
      .map((result) =>
        query.products && this.products.has(result.id)
          ? { ...result, product: this.products.get(result.id) }
          : result,
      );
  }
}
