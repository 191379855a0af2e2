import { seeded } from '../support/baskets.ts';

/** What is worn, and so bought, together. */
export const OUTFITS = [
  ['parka', 'scarf', 'gloves'],
  ['jeans', 'belt', 'shirt'],
  ['bikini', 'sandals', 'towel'],
];
/** The first range sells most. The last is new, and has never sold. */
const RANGES = ['alder', 'brook', 'cairn', 'dune', 'fjord'];
const SIZES = ['L', 'M', 'S', 'XS'];

const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

/** An invented shop. A product's id is such as `alder-parka`, and a variant's `alder-parka-M`. Nobody has bought an XS. */
export function clothesShop(orderCount) {
  const products = OUTFITS.flat().flatMap((kind, at) =>
    RANGES.flatMap((range) => {
      const [id, name] = [`${range}-${kind}`, `${capitalised(range)} ${capitalised(kind)}`];
      const members = { url: `/${id}`, price: 10 * (at + 1), category: kind };
      const variants = SIZES.map((size) => ({
        ...members,
        id: `${id}-${size}`,
        name: `${name} - ${size}`,
        parent: id,
      }));
      return [{ ...members, id, name }, ...variants];
    }),
  );
  const random = seeded(5);
  const orders = Array.from({ length: orderCount }, (_, at) => ({
    id: `o${at}`,
    date: new Date(Date.UTC(2024, 0, 1, 3 * at)).toISOString(),
    items: OUTFITS[at % 3]
      .toSpliced(random(5), 1)
      .map((kind) => `${RANGES[random(1 + random(4))]}-${kind}-${['M', 'M', 'M', 'L', 'S'][random(5)]}`),
  }));
  return { orders, products };
}

export const kindOf = (product) => product.split('-')[1];

/** The other kinds of a product's outfit. */
export const wornWith = (product) =>
  OUTFITS.find((outfit) => outfit.includes(kindOf(product))).filter((kind) => kind !== kindOf(product));
