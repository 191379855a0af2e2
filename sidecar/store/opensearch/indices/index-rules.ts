// A cluster may have rules for the settings of new indices. Reading them takes a privilege that a sidecar may lack,
// but the error for a broken rule says what the rule asks, so the request is corrected from that and sent again.
import { ClusterResponseError } from '../../../cluster/errors.ts';
import type { Json } from '../requests/rest.ts';

/** Makes the request with the settings, or with the nearest ones that the cluster allows. */
export async function withAllowedSettings(
  settings: Json,
  request: (settings: Json) => Promise<unknown>,
): Promise<void> {
  try {
    await request(settings);
  } catch (error) {
    if (!(error instanceof ClusterResponseError)) throw error;
    const asked = settingsAskedFor(JSON.stringify(error.body));
    if (Object.entries(asked).every(([name, value]) => settings[name] === value)) throw error;
    await withAllowedSettings({ ...settings, ...asked }, request);
  }
}

function settingsAskedFor(complaint: string): Json {
  const zones = /multiple of total awareness attributes \[(\d+)\]/.exec(complaint)?.[1];
  const interval = /cluster\.minimum\.index\.refresh_interval \[([^\]]+)\]/.exec(complaint)?.[1];
  return {
    ...(zones && { auto_expand_replicas: `0-${Number(zones) - 1}` }),
    ...(interval && { refresh_interval: interval }),
  };
}
