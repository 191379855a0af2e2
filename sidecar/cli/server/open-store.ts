import type { Logs } from '../../log/logs.ts';
import type { Settings } from '../../settings/table.ts';
import { openEmbeddedStore } from '../../store/embedded/store.ts';
import type { Store } from '../../store/store.ts';

export async function openStore(settings: Settings, logs: Logs): Promise<Store> {
  if (settings.clientType !== 'http') return openEmbeddedStore(settings, logs);
  // Loaded only here, so that the embedded store does not pay for the OpenSearch client.
  const { openClusterStore } = await import('../../store/opensearch/store.ts');
  return openClusterStore(settings, logs);
}
