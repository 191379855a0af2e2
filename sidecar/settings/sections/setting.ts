export interface Setting<T> {
  /** As a user writes it, without `related-item.` in front. */
  readonly key: string;
  readonly type: SettingType<T>;
  /** The default. It is undefined where the code must know whether the setting was given. */
  readonly fallback: T;
  /** Its line in the manual. */
  readonly about: string;
}

export function setting<T>(
  key: string,
  type: SettingType<T>,
  fallback: NoInfer<T>,
  about: string,
): Setting<T> {
  return { key, type, fallback, about };
}

/** How the text of a setting becomes its value. */
export interface SettingType<T> {
  /** What a good value is, worded to follow "must be" in a message. */
  readonly expects: string;
  /** Returns undefined for a bad value. */
  parse(text: string): T | undefined;
}

export const text: SettingType<string> = { expects: 'text', parse: (value) => value };

export const name: SettingType<string> = { expects: 'text, not empty', parse: (value) => value || undefined };

export const flag: SettingType<boolean> = {
  expects: 'true or false',
  parse(value) {
    if (/^(true|yes|on|1)$/i.test(value)) return true;
    return /^(false|no|off|0)$/i.test(value) ? false : undefined;
  },
};

export const list: SettingType<readonly string[]> = {
  expects: 'a list, or values separated by commas',
  parse: (value) => value.split(/[\s,]+/).filter((part) => part !== ''),
};

export function integer(min: number, max: number = 2 ** 31 - 1): SettingType<number> {
  return {
    expects: max === 2 ** 31 - 1 ? `a whole number from ${min}` : `a whole number from ${min} to ${max}`,
    parse: (value) => (/^\+?\d+$/.test(value) && +value >= min && +value <= max ? +value : undefined),
  };
}

/** One of the choices, in any case. `synonyms` are other spellings that are read too. */
export function oneOf<const T extends string>(
  choices: readonly T[],
  synonyms: Readonly<Record<string, NoInfer<T>>> = {},
): SettingType<T> {
  const spellings = new Map([
    ...choices.map((choice): [string, T] => [choice, choice]),
    ...Object.entries(synonyms),
  ]);
  return { expects: `one of ${choices.join(', ')}`, parse: (value) => spellings.get(value.toLowerCase()) };
}

export function matching(pattern: RegExp, expects: string): SettingType<string> {
  return { expects, parse: (value) => (pattern.test(value) ? value : undefined) };
}

export const origins: SettingType<readonly string[]> = {
  expects: 'origins such as https://shop.example, or *',
  parse(value) {
    const parts = list.parse(value) ?? [];
    const valid = parts.every(
      (part) => part === '*' || (/^https?:\/\/[^/*]+\/?$/i.test(part) && URL.canParse(part)),
    );
    return valid ? parts.map((part) => (part === '*' ? part : new URL(part).origin)) : undefined;
  },
};

export const count = integer(1);

export const indexName = matching(
  /^[^-_+A-Z\s\\/*?"<>|,#:][^A-Z\s\\/*?"<>|,#:]*$/,
  'an index name in lower case',
);
