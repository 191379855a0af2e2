/**
 * Keeps searches away from the shard copies on a node that is down. Left alone, the node that coordinates a search
 * waits half a minute for a frozen node's shards. So while a node is down, reads carry a `preference` for the
 * others. A read that names its own preference keeps it.
 */
import type { Settings } from '../settings/table.ts';
import type { HostRequest } from './connection.ts';

/** A function that gives the request a preference. Nothing if it is no read, or has chosen its shard copies. */
export function preferenceSetter(
  request: HostRequest,
  { multiSearchPath, multiGetPath }: Settings,
): ((preference: string) => HostRequest) | undefined {
  const [path = '', query = ''] = request.path.split('?');
  if (path === multiSearchPath || path.endsWith('/_msearch'))
    return (preference) => ({ ...request, body: setInEachSearch(String(request.body ?? ''), preference) });
  if (path !== multiGetPath && !/\/_(search|count|mget)$/.test(path)) return undefined;
  if (/(^|&)(preference|scroll)=/.test(query)) return undefined;
  return (preference) => {
    if (isPointInTime(String(request.body ?? '{}'))) return request;
    return {
      ...request,
      path: `${path}?${query}${query && '&'}preference=${encodeURIComponent(preference)}`,
    };
  };
}

/** `_msearch` takes a preference only in the header line of each search. */
function setInEachSearch(body: string, preference: string): string {
  const lines = body.split('\n');
  for (let i = 0; i + 1 < lines.length; i += 2) {
    const header = objectIn(lines[i] || '{}');
    if (header && !isPointInTime(lines[i + 1] as string))
      lines[i] = JSON.stringify({ preference, ...header });
  }
  return lines.join('\n');
}

/** A search of a point in time is tied to its shard copies, and is refused if it has a preference. */
function isPointInTime(search: string): boolean {
  return search.includes('"pit"') && objectIn(search)?.pit !== undefined;
}

/** What is not JSON goes as it is, for the node to refuse. */
function objectIn(text: string): Record<string, unknown> | undefined {
  try {
    return JSON.parse(text) ?? undefined;
  } catch {
    return undefined;
  }
}
