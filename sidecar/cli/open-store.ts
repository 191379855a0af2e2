import type { Logs } from '../log/logs.ts';
import type { Settings } from '../settings/table.ts';
import { openEmbeddedStore } from '../store/embedded/store.ts';
import type { Store } from '../store/store.ts';

export function openStore(settings: Settings, logs: Logs): Promise<Store> {
  return openEmbeddedStore(settings, logs);
}
