// The answers worked out the slow, obvious way. It shares no code with the product.
import { createHash } from 'node:crypto';

const values = (value) => [value ?? []].flat();
const byRank = (a, b) =>
  Math.abs(a.score - b.score) > 1e-11 * a.score
    ? b.score - a.score
    : Buffer.compare(Buffer.from(b.id), Buffer.from(a.id));

function sha256(properties) {
  const text = (value) => (Array.isArray(value) ? JSON.stringify(value) : value);
  const keys = [...properties.keys()].sort();
  return createHash('sha256')
    .update(keys.map((key) => key + text(properties.get(key))).join(''))
    .digest('hex');
}

function llr(c, a, b, n) {
  const cells = [
    [c, a, b],
    [a - c, a, n - b],
    [b - c, n - a, b],
    [n - a - b + c, n - a, n - b],
  ];
  return (
    2 *
    cells.reduce((sum, [k, row, column]) => sum + (k === 0 ? 0 : k * Math.log((k * n) / (row * column))), 0)
  );
}

export class Model {
  /** By id: `{date, lines}`, where lines maps an item to all its properties. */
  baskets = new Map();
  documents = new Map();

  apply(change) {
    if (change.kind === 'put') this.#put(change.basket);
    else if (change.kind === 'delete-basket') this.#deleteBasket(change.id);
    else {
      this.documents.delete(change.id);
      for (const [id, { lines }] of this.baskets)
        if (lines.delete(change.id) && lines.size === 0) this.baskets.delete(id);
    }
  }

  related(query) {
    const all = this.#within(query);
    const n = all.length;
    const totals = new Map();
    const holding = new Map();
    for (const { lines } of all) for (const id of lines.keys()) holding.set(id, (holding.get(id) ?? 0) + 1);
    for (const item of query.items) {
      const withItem = all.filter(({ lines }) => lines.has(item));
      const a = withItem.length;
      for (const id of new Set(withItem.flatMap(({ lines }) => [...lines.keys()]))) {
        const shared = withItem.filter(({ lines }) => matches(lines.get(id), query.filters));
        const c = shared.length;
        const b = holding.get(id);
        if (query.items.includes(id) || c < query.minFrequency || (query.rank === 'llr' && c * n <= a * b))
          continue;
        const score = {
          frequency: c,
          confidence: c / a,
          weighted: shared.reduce((sum, { lines }) => sum + 1 / (lines.size - 1), 0) / a,
          cosine: c / Math.sqrt(a * b),
          lift: (c * n) / (a * b),
          llr: llr(c, a, b, n),
        }[query.rank];
        const total = totals.get(id) ?? { id, score: 0, frequency: 0 };
        totals.set(id, { id, score: total.score + score, frequency: total.frequency + c });
      }
    }
    return this.#top([...totals.values()], query);
  }

  popular(query) {
    const counts = new Map();
    for (const { lines } of this.#within(query)) {
      for (const [id, properties] of lines)
        if (matches(properties, query.filters)) counts.set(id, (counts.get(id) ?? 0) + 1);
    }
    return this.#top(
      [...counts].map(([id, count]) => ({ id, score: count, frequency: count })),
      query,
    );
  }

  items({ prefix, size }) {
    const texts = (id) => [id, ...(this.documents.get(id)?.properties.values() ?? [])].flat();
    return this.popular({ size: Number.POSITIVE_INFINITY, filters: [], exclude: [], source: true })
      .filter(({ id }) => texts(id).some((text) => text.toLowerCase().startsWith(prefix.toLowerCase())))
      .slice(0, size);
  }

  count() {
    const items = new Set([...this.baskets.values()].flatMap(({ lines }) => [...lines.keys()]));
    return { baskets: this.baskets.size, items: items.size };
  }

  #put({ id, date, properties, items }) {
    const lines = new Map(items.map((item) => [item.id, new Map([...properties, ...item.properties])]));
    this.baskets.set(id, { date, lines });
    for (const [item, incoming] of lines) {
      const stored = this.documents.get(item);
      if (stored?.hash === sha256(incoming)) continue;
      this.documents.set(item, {
        properties: new Map([...(stored?.properties ?? []), ...incoming]),
        hash: sha256(incoming),
      });
    }
  }

  #deleteBasket(id) {
    const lines = this.baskets.get(id)?.lines ?? [];
    this.baskets.delete(id);
    for (const [item, given] of lines) {
      const remaining = [...this.baskets.values()].map((basket) => basket.lines.get(item)).filter(Boolean);
      const document = this.documents.get(item);
      for (const [key, value] of document.properties) {
        const stays = (one) =>
          !values(given.get(key)).includes(one) ||
          remaining.some((other) => values(other.get(key)).includes(one));
        if (values(value).every(stays)) continue;
        if (values(value).some(stays)) document.properties.set(key, values(value).filter(stays));
        else document.properties.delete(key);
        document.hash = sha256(document.properties);
      }
      if (remaining.length === 0) this.documents.delete(item);
    }
  }

  #within({ since = Number.NEGATIVE_INFINITY, until = Number.POSITIVE_INFINITY }) {
    return [...this.baskets.values()].filter(({ date }) => date >= since && date < until);
  }

  #top(results, { exclude, size, source }) {
    const top = results
      .filter(({ id }) => !exclude.includes(id))
      .sort(byRank)
      .slice(0, size);
    if (!source) return top;
    return top.map((result) => {
      const { properties, hash } = this.documents.get(result.id);
      return { ...result, source: Object.fromEntries([...properties, ['sha256', hash]]) };
    });
  }
}

function matches(properties, filters) {
  return (
    properties !== undefined &&
    filters.every((filter) => values(properties.get(filter.key)).some((one) => filter.values.includes(one)))
  );
}
