import type { SettingType } from './types.ts';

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
