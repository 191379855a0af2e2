// Turns what a shop says of a product into weighted terms. It needs no dictionary, so it works in any language, and
// gives the same terms on every machine.

import { isDeepStrictEqual } from 'node:util';
import { sharedName } from '../../product/names.ts';
import { memberOf, type Product } from '../../product/product.ts';

/** What the model reads of a product or a variant. */
export interface ProductText {
  readonly id: string;
  readonly parent: string | undefined;
  readonly name: string | undefined;
  readonly category: readonly string[] | undefined;
  readonly brand: readonly string[] | undefined;
  readonly tags: readonly string[] | undefined;
  readonly description: string | undefined;
}

export const TEXT_MEMBERS: readonly (keyof ProductText)[] = [
  'id',
  'parent',
  'name',
  'category',
  'brand',
  'tags',
  'description',
];

/** How much a term counts, by where it stands. A stem counts for this share of its word. */
const WEIGHTS = {
  name: 1,
  pair: 0.7,
  category: 2,
  categoryWord: 0.5,
  brand: 0.7,
  tag: 0.5,
  description: 0.25,
  stem: 0.5,
};

/** The start of a word stands in for its stem, so that "tents" meets "tent". */
const STEM_LENGTH = 4;

/** The start of a description says what the product is. The rest is often the same for a whole shop. */
const DESCRIPTION = { characters: 4000, words: 60 };

const UNSPACED =
  '\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}';
const LETTER = '[\\p{L}\\p{N}\\p{M}]';
const RUN = new RegExp(`((?:(?=${LETTER})[${UNSPACED}])+)|(?:(?![${UNSPACED}])${LETTER})+`, 'gu');
const MARKUP = /<[^<>]*>|&#?\w+;/g;

/** @param nameInOrders stands in for a name of its own */
export function textOf(product: Product, nameInOrders: string | undefined): ProductText {
  const valuesOf = (member: string): string[] | undefined => {
    const values = [memberOf(product, member) ?? []].flat().map((value) => String(value).trim());
    return values.some(Boolean) ? values.filter(Boolean) : undefined;
  };
  return {
    id: product.id,
    parent: product.parent,
    name: product.name?.trim() || nameInOrders,
    category: valuesOf('category'),
    brand: valuesOf('brand'),
    tags: valuesOf('tags'),
    description: valuesOf('description')?.join(' ').slice(0, DESCRIPTION.characters),
  };
}

/** In lower case and without accents. Where a script has no spaces, each two letters in a row are a word. */
function wordsIn(text: string): string[] {
  const plain = text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]|['’]/g, '')
    .normalize()
    .toLowerCase();
  const words: string[] = [];
  for (const [run, unspaced] of plain.matchAll(RUN)) {
    const letters = unspaced === undefined ? [] : [...run];
    if (letters.length < 2) words.push(run);
    for (let at = 1; at < letters.length; at++) words.push(`${letters[at - 1]}${letters[at]}`);
  }
  return words;
}

/**
 * Each member is the parent's, or else its variants'. What all variants say counts in full, and a size or a colour that
 * few of them have counts little.
 * @param texts of a product and of its variants
 */
export function termsOfProduct(texts: readonly ProductText[]): Map<string, number> {
  const own = texts.find(({ parent }) => parent === undefined);
  const variants = texts.filter((text) => text !== own);
  if (variants.length === 0) return own ? termsOf(own) : new Map();
  const ownMembers = Object.fromEntries(Object.entries(own ?? {}).filter(([, value]) => value !== undefined));
  const shared = sharedName(variants.flatMap(({ name }) => name ?? []));
  const merged = variants.map((variant) => ({
    ...variant,
    name: shared ?? variant.name,
    ...ownMembers,
    parent: undefined,
  }));
  // Most variants say nothing that their parent does not.
  if (merged.every((text) => isDeepStrictEqual(text, merged[0]))) return termsOf(merged[0] as ProductText);
  const terms = new Map<string, number>();
  for (const text of merged)
    for (const [term, weight] of termsOf(text))
      terms.set(term, (terms.get(term) ?? 0) + weight / merged.length);
  return terms;
}

function termsOf({
  name = '',
  category = [],
  brand = [],
  tags = [],
  description = '',
}: ProductText): Map<string, number> {
  const terms = new Map<string, number>();
  const add = (term: string, weight: number): void =>
    void terms.set(term, Math.max(terms.get(term) ?? 0, weight));
  const addWords = (words: readonly string[], weight: number): void => {
    for (const word of words) {
      add(word, weight);
      add(`${word.slice(0, STEM_LENGTH)}*`, weight * WEIGHTS.stem);
    }
  };
  const words = wordsIn(name);
  addWords(words, WEIGHTS.name);
  for (let at = 1; at < words.length; at++) add(`${words[at - 1]} ${words[at]}`, WEIGHTS.pair);
  for (const value of category) {
    add(`category:${value.toLowerCase()}`, WEIGHTS.category);
    addWords(wordsIn(value), WEIGHTS.categoryWord);
  }
  for (const value of brand) add(`brand:${value.toLowerCase()}`, WEIGHTS.brand);
  for (const value of tags) add(`tag:${value.toLowerCase()}`, WEIGHTS.tag);
  for (const word of wordsIn(description.replace(MARKUP, ' ')).slice(0, DESCRIPTION.words))
    add(word, WEIGHTS.description);
  return terms;
}
