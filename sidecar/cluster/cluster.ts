import type { Client } from '@opensearch-project/opensearch';
import type { Logger } from 'pino';
import type { Settings } from '../settings/table.ts';
import { createClient } from './client.ts';
import { Courier } from './courier.ts';
import type { HostState } from './host-state.ts';
import { Roster } from './roster.ts';
import { Sniffer } from './sniffer.ts';

export interface Cluster {
  /**
   * Its requests fail with the errors of `./errors.ts`. One whose host fails or freezes is sent again to
   * another, so it must be safe to carry out twice. `./client.ts` has the options.
   */
  readonly client: Client;
  hosts(): HostState[];
  /** Fails the requests that are under way. */
  close(): Promise<void>;
}

/**
 * Does not wait for the network: the first requests wait for a host instead.
 * @throws SettingsError for a bad host, user or file of authorities
 */
export function openCluster(settings: Settings, log: Logger): Cluster {
  const roster = new Roster(settings, log);
  const courier = new Courier(roster, settings);
  const sniffer = settings.sniffing ? new Sniffer(roster, courier, settings, log) : undefined;
  return {
    client: createClient(courier, settings),
    hosts: () => roster.states(),
    close() {
      sniffer?.close();
      courier.close();
      return roster.close();
    },
  };
}
