import type { SettingType } from './types.ts';

export interface Setting<T> {
  /** Without the prefix. */
  readonly key: string;
  readonly type: SettingType<T>;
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
