const STORED_AS = `relateit-key ${location.pathname}`;

let key = '';
try {
  key = sessionStorage.getItem(STORED_AS) ?? '';
} catch {
  // A browser that blocks storage keeps the key until the next reload.
}

/** Empty when none was entered. */
export function currentKey(): string {
  return key;
}

export function keepKey(entered: string): void {
  key = entered;
  try {
    if (key === '') sessionStorage.removeItem(STORED_AS);
    else sessionStorage.setItem(STORED_AS, key);
  } catch {
    // As above.
  }
}
