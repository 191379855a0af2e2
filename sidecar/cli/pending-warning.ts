import { counted } from '../text/counted.ts';
import type { SidecarClient } from './client.ts';

/** An export reads the cluster, which lacks what still waits in the sidecar's journal. Call this before it begins. */
export async function warnOfPending(client: SidecarClient): Promise<void> {
  // Whatever is wrong with the sidecar, the export itself says so.
  const stats = await client.get<{ pending: number }>('/v1/stats', 'pending').catch(() => undefined);
  if (!stats?.pending) return;
  console.error(
    `Warning: this export may lack ${counted(stats.pending, 'change')} that the sidecar has accepted and not yet ` +
      'shipped to the cluster. Export again once /v1/stats shows "pending": 0.',
  );
}
